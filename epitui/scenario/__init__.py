"""A scenario is a model on a network with its settings, ready for the general engine to run.

| Module        | What it holds                                                  |
|---------------|----------------------------------------------------------------|
| `parameters`  | the settings that all tabs of the Network screen share         |
| `model_parameters`, `draws` | the model, and where its values come from        |
| `matching`, `reproduction` | the value that gives a known R; the two R's       |
| `runs`        | the settings of many runs, and how many are enough             |
| `assumptions` | the values that are chosen for unset ones                      |
| `checks`      | what is refused, and what a result needs said                  |
| `scenario`    | `Scenario`, which turns all that into the engine's arrays      |
| `population`  | what formulas can know of the nodes and links                  |
| `subsets`     | the nodes that a group's name or a condition picks out         |
| `shortcuts`   | which faster method, or which theory, applies to a scenario    |
"""
