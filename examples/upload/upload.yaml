# One request copies a mebibyte, in reads of up to 64 KiB and writes of up to 32 KiB.
name: upload
counters: [source, buffer, sent]
events:
  read: {take: {source: 1}, give: {buffer: 1}, max: 65536}
  write: {take: {buffer: 1}, give: {sent: 1}, max: 32768}
start: {source: 1048576}
target: {sent: 1048576}
