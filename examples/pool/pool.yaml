# Two slots, which must all be free again at the end.
name: pool
counters: [free, busy]
events:
  acquire: {take: {free: 1}, give: {busy: 1}}
  release: {take: {busy: 1}, give: {free: 1}}
start: {free: 2}
target: {free: 2}
