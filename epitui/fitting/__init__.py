"""From the user's cases to a model's values, and to the present that runs go on from.

| Module                          | What it holds                                              |
|---------------------------------|------------------------------------------------------------|
| `reading`, `columns`, `times`   | the table of cases or counts, and what its columns are     |
| `intervals`, `counts`           | those, as a count for each interval                        |
| `observed`                      | the counts up to today, any named cases, and the dates     |
| `today`                         | the presents for a tab's runs                              |
| `simple_past`                   | whether a model allows named cases                         |
| `filtering`                     | the particle filter, for counts                            |
| `named`, `chains`               | data augmentation, for named cases, with any freed values  |
| `parameters`, `priors`, `setup` | a fit from its settings                                    |
| `rounds`, `simulation`          | a fit of counts, by approximate Bayesian computation       |
| `features`, `regression`        | what that compares, and its posterior                      |
| `checks`                        | the nearest runs, the agreement, and R                     |
"""
