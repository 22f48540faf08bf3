"""The general engine: any compartment model, exactly, on static, weighted or timed contacts.

| Module                           | What it holds                                               |
|----------------------------------|-------------------------------------------------------------|
| `simulator`                      | the way in                                                  |
| `engine`                         | the next-reaction method, which runs any model              |
| `along_arcs`, `places`           | its contacts: along arcs, and in places by thinning         |
| `rule_tables`                    | formulas, as numbers to look up                             |
| `clocks`, `measures`             | a node's own clocks; when measures start and end            |
| `events`, `event_queue`, `heap`  | its queue of coming events                                  |
| `model_arrays`, `hazard`         | the model and the contacts, as arrays                       |
| `quantiles`, `direct_draws`      | draws from distributions                                    |
| `time_grid`                      | exact sums of fixed durations                               |
| `starting`, `snapshots`          | how a run begins; its counts at given times                 |
| `presents`                       | runs that start from a present, and leave one               |
| `state`, `log`, `recording`      | a run's state; the record of finished runs, and its upkeep  |
| `shortest_paths`, `search_state` | a shortcut for whole runs without reinfection               |
| `relaxing`, `census`             | that shortcut's infections, and its counts over time        |
| `calendar_queue`                 | that shortcut's queue                                       |
| `percolation`, `out_components`  | shortcuts for final sizes, at all rates or from all nodes   |
| `sis_lanes`                      | a shortcut for Markov SIS at many rates                     |

`epitui.scenario.shortcuts` says when each shortcut applies.
"""
