package monitor

import (
	"time"

	"go.uber.org/zap"
)

// DefaultMaxKeys is the limit on live streams when Config sets none. So many
// streams with uint64 keys take about 64 MiB.
const DefaultMaxKeys = 1 << 20

// Config adjusts a [Monitor] or a [Meter]. The zero value works.
type Config[K comparable] struct {
	// OnFailure receives each failure, on the goroutine that found it and
	// outside every lock, so it may call the monitor. Calls can be concurrent.
	// A panic in it is logged and counted, and goes no further.
	OnFailure func(Failure[K])

	// Logger receives each failure as a warning. The default is silence.
	Logger *zap.Logger

	// MaxKeys bounds the live streams. A stream that begins beyond it fails
	// with [KeyLimit], and is Unknown until it ends. To keep it so, up to
	// 1024 + MaxKeys/8 refused keys are remembered; beyond those, each event
	// counts as a refused stream of its own, and once there is room a later one
	// begins a stream in the middle, which may fail for that alone.
	MaxKeys int

	// IdleTimeout, if above zero, ends each stream that has had no event for
	// that long, within a third as long again. A later event of that key begins
	// a new stream. A timer runs until Close.
	IdleTimeout time.Duration

	// Record, if above zero, keeps up to so many events from the beginning of
	// each stream, for [Failure.Trace].
	Record int
}
