package main

import (
	"errors"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// embed starts a NATS server on loopback, whose data lasts until stop is called.
func embed() (url string, stop func(), err error) {
	dir, err := os.MkdirTemp("", "cvasmon-cluster")
	if err != nil {
		return "", nil, err
	}
	s, err := startServer(serverOptions(dir))
	if err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(dir))
	}
	return s.ClientURL(), func() {
		stopServer(s)
		os.RemoveAll(dir)
	}, nil
}

// serverOptions has a server keep its data in dir, and listen on loopback.
func serverOptions(dir string) *server.Options {
	return &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: dir, NoSigs: true}
}

func startServer(options *server.Options) (*server.Server, error) {
	s, err := server.NewServer(options)
	if err != nil {
		return nil, err
	}
	s.Start()
	if !s.ReadyForConnections(time.Minute) {
		stopServer(s)
		return nil, errors.New("the embedded server did not start")
	}
	return s, nil
}

func stopServer(s *server.Server) {
	s.Shutdown()
	s.WaitForShutdown()
}
