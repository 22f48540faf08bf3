"""What every layer stands on: parameters, results, random streams, the runner, errors."""
