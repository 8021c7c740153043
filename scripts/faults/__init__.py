"""Fault injection into cluster training. A script of the same name starts each module.

| Module | Job |
| --- | --- |
| `kills` | Kills, pauses and cuts off containers in the middle of gradient leases |
| `partition` | Trains across network namespaces, through packet loss and a partition |
| `soak` | Watches a learner's memory under many actors, and through overdue leases |
"""
