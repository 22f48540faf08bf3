"""Which two columns of a table hold the nodes. `evidence` names the signs; `weigh` adds them up."""
