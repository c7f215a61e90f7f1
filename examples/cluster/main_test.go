package main

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/cvasmon"
)

func scrape(ctx context.Context, url string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

func TestReplacedWorker(t *testing.T) {
	existing, stop, err := embed()
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	for name, url := range map[string]string{"embedded": "", "existing": existing} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
			defer cancel()
			cfg := config{url: url, name: "test", metrics: "127.0.0.1:0", partitions: 3, partition: -1}
			inspected := errors.New("inspected")
			err := run(ctx, cfg, io.Discard, func(o outcome, metricsURL string) error {
				if !maps.Equal(o.got, o.want) || o.applied != o.published {
					t.Errorf("applied %d of %d messages\n got %v\nwant %v", o.applied, o.published, o.got, o.want)
				}
				kinds := slices.Compact(slices.Sorted(maps.Values(o.want)))
				if o.replayed == 0 || o.resumed == 0 || !slices.Equal(kinds, []cvasmon.Verdict{cvasmon.Accepted, cvasmon.Pending, cvasmon.Violated}) {
					t.Errorf("the test is too easy: %d replayed, %d resumed, verdicts %v", o.replayed, o.resumed, kinds)
				}
				page, err := scrape(ctx, metricsURL)
				if err != nil || !strings.Contains(page, `cvasmon_live_streams{partition="0"} 0`) || !strings.Contains(page, `kind="violated",partition="2"`) {
					t.Errorf("metrics: %v\n%s", err, page)
				}
				return inspected
			})
			if !errors.Is(err, inspected) {
				t.Fatal(err)
			}
		})
	}
}
