package main

import (
	"context"
	"io"
	"net/http"
	"slices"
	"sync/atomic"

	"go.uber.org/zap"

	"example.com/cvasmon"
	"example.com/cvasmon/exact"
	"example.com/cvasmon/monitor"
)

//go:generate go run example.com/cvasmon/cmd/cvasmon compile upload.yaml -o upload_dfa.go

const readSize, writeSize = 64 << 10, 32 << 10

// uploads copies each request's body to store, and is watched as it does.
type uploads struct {
	store    io.Writer
	monitor  *monitor.Monitor[uint64]
	requests atomic.Uint64
}

func newUploads(store io.Writer, log *zap.Logger) *uploads {
	return &uploads{store: store, monitor: monitor.New(UploadDFA(), monitor.Config[uint64]{
		Logger:    log,
		Record:    1024,
		OnFailure: func(f monitor.Failure[uint64]) { audit(log, f) },
	})}
}

func (u *uploads) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	id := u.requests.Add(1)
	defer u.monitor.End(id)

	buffer := make([]byte, readSize)
	for {
		// The planted bug: a body that ends early is taken for a whole one.
		n, _ := io.ReadFull(r.Body, buffer)
		if n == 0 {
			w.WriteHeader(http.StatusCreated)
			return
		}
		u.monitor.Observe(id, UploadRead)
		for chunk := range slices.Chunk(buffer[:n], writeSize) {
			if _, err := u.store.Write(chunk); err != nil {
				http.Error(w, "the store failed", http.StatusInternalServerError)
				return
			}
			u.monitor.Observe(id, UploadWrite)
		}
	}
}

// audit logs why a stream failed. It takes milliseconds, so a busy service
// would hand the failure to a worker, and drop it if the queue were full.
func audit(log *zap.Logger, f monitor.Failure[uint64]) {
	if f.Cut {
		return
	}
	budget := exact.WithBudget(cvasmon.Budget{Memory: 32 << 20})
	report, err := exact.Audit(context.Background(), UploadDFA().Model(), f.Trace, budget)
	if err != nil {
		log.Error("audit failed", zap.Uint64("key", f.Key), zap.Error(err))
		return
	}
	log.Info("audit", zap.Uint64("key", f.Key), zap.String("reason", report.Reason), zap.Strings("completion", report.Completion))
}
