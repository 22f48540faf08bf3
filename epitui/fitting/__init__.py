"""Fits a model's values to case counts, by approximate Bayesian computation (ABC).

| Module               | What it holds                                                      |
|----------------------|--------------------------------------------------------------------|
| `parameters`, `data` | the settings: what is fitted, and how the counts came about        |
| `columns`, `counts`  | which columns of a table hold the counts; those, as intervals      |
| `priors`             | the range of each fitted value, and the scale on which it is fitted |
| `simulation`         | a task: runs with values of their own, seen as the counts were     |
| `features`           | what is compared of two data sets                                  |
| `regression`         | the posterior from simulated data sets, by learned summaries       |
| `rounds`             | the sequence of rounds, which closes in on the posterior           |
| `setup`              | a fit from the settings, with its refusals                         |
| `checks`             | what follows a fit: the forecast, the agreement, and R             |
"""
