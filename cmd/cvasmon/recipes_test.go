package main

import (
	"bytes"
	"io"
	"log/slog"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"example.com/cvasmon/internal/testkit"
)

// logged is one line of the service in the recipes of docs/logs.md.
type logged struct {
	at      time.Time
	message string
	conn    int // 0 for a line about no connection
}

func serviceLines() []logged {
	lines := []logged{
		{message: "listening"},
		{message: "acquire", conn: 7},
		{message: "release", conn: 8},
		{message: "release", conn: 7},
		{message: "acquire", conn: 9},
	}
	for i := range lines {
		lines[i].at = time.Date(2026, 1, 5, 10, 0, i, 250_000_000, time.UTC)
	}
	return lines
}

func logWithSlog(t *testing.T, h slog.Handler, line logged) {
	record := slog.NewRecord(line.at, slog.LevelInfo, line.message, 0)
	if line.conn != 0 {
		record.AddAttrs(slog.Group("conn", "id", line.conn))
	}
	testkit.Must(0, h.Handle(t.Context(), record))(t)
}

func logWithZap(t *testing.T, w io.Writer, line logged) {
	var fields []zap.Field
	if line.conn != 0 {
		fields = append(fields, zap.Int("conn", line.conn))
	}
	core := zapcore.NewCore(zapcore.NewJSONEncoder(zap.NewProductionEncoderConfig()), zapcore.AddSync(w), zap.InfoLevel)
	testkit.Must(0, core.Write(zapcore.Entry{Time: line.at, Message: line.message}, fields))(t)
}

// The tests of the docs run the recipes. This one holds their files to what the
// loggers really write.
func TestRecipesReadRealLogs(t *testing.T) {
	var asJSON, asText, byZap bytes.Buffer
	for _, line := range serviceLines() {
		logWithSlog(t, slog.NewJSONHandler(&asJSON, nil), line)
		logWithSlog(t, slog.NewTextHandler(&asText, nil), line)
		logWithZap(t, &byZap, line)
	}
	for name, file := range map[string]*bytes.Buffer{"slog.jsonl": &asJSON, "slog.log": &asText, "zap.jsonl": &byZap} {
		testkit.Golden(t, testkit.Path(t, "docs/logs/"+name), file.Bytes())
	}
}
