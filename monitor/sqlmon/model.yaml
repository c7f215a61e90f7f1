# A stream watches one result set or one transaction at a time.
name: sql
events:
  query: {}
  close: {}
  begin: {}
  commit: {}
  rollback: {}
control:
  start: idle
  accept: [idle]
  states:
    # Ending what is not open is no fault. It happens when rows or a transaction
    # are ended after their stream was evicted.
    idle: {query: rows-open, begin: transaction-open, close: idle, commit: idle, rollback: idle}
    rows-open: {close: idle}
    transaction-open: {commit: idle, rollback: idle}
