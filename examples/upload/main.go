// Upload watches an HTTP handler with a generated DFA, so it needs no model file
// and links no compiler. It sends itself a whole upload and a short one, and
// logs the failure of the second with its audit.
package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"time"

	"go.uber.org/zap"
)

func main() {
	log := zap.NewExample()
	if err := run(context.Background(), log); err != nil {
		log.Fatal("the example failed", zap.Error(err))
	}
}

func run(ctx context.Context, log *zap.Logger) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	handler := newUploads(io.Discard, log)
	defer handler.monitor.Close()
	server := &http.Server{Handler: handler, ReadHeaderTimeout: time.Minute}
	served := make(chan error)
	go func() { served <- server.Serve(listener) }()

	url := "http://" + listener.Addr().String()
	err = errors.Join(put(ctx, url, 1<<20), put(ctx, url, 1<<20-readSize), server.Shutdown(ctx))
	if stopped := <-served; !errors.Is(stopped, http.ErrServerClosed) {
		return stopped
	}
	counts := handler.monitor.Counts()
	log.Info("done", zap.Uint64("streams", counts.Streams), zap.Uint64("accepted", counts.Accepted))
	return err
}

func put(ctx context.Context, url string, size int) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPut, url, bytes.NewReader(make([]byte, size)))
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	return response.Body.Close()
}
