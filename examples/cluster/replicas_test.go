package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"example.com/cvasmon"
)

// threeServers starts a NATS cluster on loopback, and returns its servers by name.
func threeServers(t *testing.T) map[string]*server.Server {
	var ports []int
	var routes []string
	for range 3 { // each must know the others' ports before any has started
		listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
		routes = append(routes, "nats://"+listener.Addr().String())
		listener.Close()
	}
	servers := map[string]*server.Server{}
	for i, port := range ports {
		options := serverOptions(t.TempDir())
		options.ServerName = fmt.Sprint("s", i)
		options.Cluster = server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port}
		options.Routes = server.RoutesFromStr(strings.Join(routes, ","))
		s, err := startServer(options)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { stopServer(s) })
		servers[options.ServerName] = s
	}
	return servers
}

// eventually tries something until the servers have a leader to do it.
func (f *fixture) eventually(try func(context.Context) error) {
	f.t.Helper()
	for {
		ctx, cancel := context.WithTimeout(f.ctx, time.Second)
		err := try(ctx)
		cancel()
		if err == nil {
			return
		}
		if pause(f.ctx) != nil {
			f.t.Fatal(err)
		}
	}
}

func TestThreeReplicas(t *testing.T) {
	servers := threeServers(t)
	f := connect(t, servers["s0"].ClientURL())
	f.eventually(func(ctx context.Context) error {
		_, err := f.js.CreateStream(ctx, jetstream.StreamConfig{Name: "test", Subjects: []string{"test.*"}, Replicas: 3})
		return err
	})
	f.open()
	first := f.newWorker(eager)
	f.open()
	for _, name := range []string{"test", "test-checkpoints", "KV_test-results"} {
		if got := f.log(name).CachedInfo().Config.Replicas; got != 3 {
			t.Errorf("%s has %d replicas", name, got)
		}
	}
	second := f.run(f.newWorker(lazy))
	f.wantError(first.save(f.ctx, first.reader.cursor), errReplaced)
	f.must(second.await(f.send(mine, "acquire")))

	// The worker's subscription is held by one server, and is lost with it.
	var holder *server.Server
	f.eventually(func(ctx context.Context) error {
		for consumer := range f.log("test").ListConsumers(ctx).Info() {
			if consumer.Delivered.Consumer > 0 { // the client may leave an unused one for a moment
				holder = servers[consumer.Cluster.Leader]
				return nil
			}
		}
		return errors.New("no subscription has had a message")
	})
	stopServer(holder)
	release := newProducer().number(message{Key: mine, Event: "release"})
	var position uint64
	f.eventually(func(ctx context.Context) (err error) {
		position, err = f.cluster.publish(ctx, release)
		return err
	})
	f.must(second.await(position))
	if status, _ := second.worker.meter.Inspect(mine); status.Verdict != cvasmon.Accepted {
		t.Errorf("the stream is %v", status.Verdict)
	}
}
