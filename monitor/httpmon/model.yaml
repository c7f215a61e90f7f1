# A stream watches the body of one response at a time.
name: http-body
events:
  receive: {}
  close: {}
control:
  start: idle
  accept: [idle]
  states:
    # Closing what is not open is no fault. It happens when a body is closed
    # after its stream was evicted.
    idle: {receive: body-open, close: idle}
    body-open: {close: idle}
