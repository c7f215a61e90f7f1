package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/nats-io/nats.go/jetstream"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
)

// message is one event of a stream, or its end.
type message struct {
	Key   string `json:"key"`
	Event string `json:"event,omitempty"`
	End   bool   `json:"end,omitempty"`
}

// apply gives m to a meter. An event that the model lacks fails its stream.
func (m message) apply(meter *monitor.Meter[string], model *cvasmon.Model) cvasmon.Verdict {
	if m.End {
		return meter.End(m.Key)
	}
	e, err := model.Event(m.Event)
	if err != nil {
		e = cvasmon.Event(len(model.Events()))
	}
	return meter.Observe(m.Key, e)
}

// result is the verdict of a stream that has ended.
type result struct {
	Key     string          `json:"key"`
	Verdict cvasmon.Verdict `json:"verdict"`
}

// cluster is what the workers share in JetStream. All the events of a key go to
// one partition, so workers never need to talk to each other.
type cluster struct {
	js          jetstream.JetStream
	name        string
	partitions  int
	model       *cvasmon.Model
	checkpoints jetstream.ObjectStore // by partition; a snapshot may outgrow one message
	results     jetstream.KeyValue    // by the position of the stream's end
}

func openCluster(ctx context.Context, js jetstream.JetStream, name string, partitions int, model *cvasmon.Model) (*cluster, error) {
	c := &cluster{js: js, name: name, partitions: partitions, model: model}
	_, err := js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{Name: name, Subjects: []string{name + ".*"}})
	if err == nil {
		c.checkpoints, err = js.CreateOrUpdateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: name + "-checkpoints"})
	}
	if err == nil {
		c.results, err = js.CreateOrUpdateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name + "-results"})
	}
	return c, err
}

// delete removes what openCluster made.
func (c *cluster) delete(ctx context.Context) error {
	return errors.Join(c.js.DeleteStream(ctx, c.name), c.js.DeleteObjectStore(ctx, c.name+"-checkpoints"), c.js.DeleteKeyValue(ctx, c.name+"-results"))
}

func (c *cluster) partition(key string) int {
	return int(crc32.ChecksumIEEE([]byte(key)) % uint32(c.partitions))
}

func (c *cluster) subject(partition int) string { return fmt.Sprint(c.name, ".", partition) }

// publish appends m to its partition and returns its position. JetStream drops
// a repeat of the same id, so it is safe to retry.
func (c *cluster) publish(ctx context.Context, id string, m message) (uint64, error) {
	data, err := json.Marshal(m)
	if err != nil {
		return 0, err
	}
	ack, err := c.js.Publish(ctx, c.subject(c.partition(m.Key)), data, jetstream.WithMsgID(id))
	if err != nil {
		return 0, err
	}
	return ack.Sequence, nil
}

// verdicts returns the results so far, by key.
func (c *cluster) verdicts(ctx context.Context) (map[string]cvasmon.Verdict, error) {
	watcher, err := c.results.WatchAll(ctx)
	if err != nil {
		return nil, err
	}
	verdicts := map[string]cvasmon.Verdict{}
	for entry := range watcher.Updates() {
		if entry == nil { // all that was stored has been seen
			break
		}
		var r result
		if err := json.Unmarshal(entry.Value(), &r); err != nil {
			return nil, errors.Join(err, watcher.Stop())
		}
		verdicts[r.Key] = r.Verdict
	}
	return verdicts, watcher.Stop()
}
