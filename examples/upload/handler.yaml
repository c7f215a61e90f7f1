# One request copies a body of any size into the store.
name: upload-body
counters: [unread, buffered]
events:
  # A body of unknown length announces its bytes as they arrive.
  announce: {give: {unread: 1}, max: any}
  read: {take: {unread: 1}, give: {buffered: 1}, max: any}
  write: {take: {buffered: 1}, max: any}
  eof: {}
start: {unread: any}              # each stream begins from its Content-Length
target: {unread: 0, buffered: 0}
control:
  start: reading
  accept: [at-end]
  states:
    reading: {announce: reading, read: reading, write: reading, eof: at-end}
    at-end: {}
