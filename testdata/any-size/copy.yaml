name: copy
counters: [source, room, buffer]
events:
  read: {take: {source: 1, room: 1}, give: {buffer: 1}, max: any}
  write: {take: {buffer: 1}, give: {room: 1}, max: any}
start: {source: ..1000000, room: 100}
target: {room: 100}
