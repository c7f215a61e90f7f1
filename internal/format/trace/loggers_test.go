package trace_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"testing"
	"unicode/utf8"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"pgregory.net/rapid"

	"example.com/cvasmon/internal/format/trace"
	"example.com/cvasmon/internal/testkit"
)

// logFunc logs the event "open" as its field op, with a key and an amount in the
// group req, among other fields that hold noise.
type logFunc func(key, noise string, amount int64)

func slogFunc(h slog.Handler) logFunc {
	return func(key, noise string, amount int64) {
		slog.New(h).Info(noise, "_"+noise, noise, "op", "open", "err", errors.New(noise), "list", []string{noise}, "none", nil,
			slog.Group("req", "id", key, "n", amount))
	}
}

func zapFunc(encoder zapcore.Encoder, w io.Writer, freeMessage bool) logFunc {
	return func(key, noise string, amount int64) {
		message := "pool event"
		if freeMessage {
			message = noise
		}
		logger := zap.New(zapcore.NewCore(encoder, zapcore.AddSync(w), zap.InfoLevel), zap.AddCaller())
		logger.Info(message, zap.String("_"+noise, noise), zap.String("op", "open"), zap.Error(errors.New(noise)), zap.Strings("list", []string{noise}),
			zap.Namespace("req"), zap.String("id", key), zap.Int64("n", amount))
	}
}

func TestReadsWhatLoggersWrite(t *testing.T) {
	awkward := rapid.OneOf(rapid.String(), rapid.StringMatching(`([ "=\\{}\n\x00\x1b]|op=x|req\.id=|<nil|é)*`))
	for name, logger := range map[string]struct {
		time string
		open func(io.Writer) logFunc
	}{
		"slog JSON": {time: "time", open: func(w io.Writer) logFunc {
			return slogFunc(slog.NewJSONHandler(w, &slog.HandlerOptions{AddSource: true}))
		}},
		"slog text": {time: "time", open: func(w io.Writer) logFunc {
			return slogFunc(slog.NewTextHandler(w, &slog.HandlerOptions{AddSource: true}))
		}},
		"zap JSON": {time: "ts", open: func(w io.Writer) logFunc {
			return zapFunc(zapcore.NewJSONEncoder(zap.NewProductionEncoderConfig()), w, true)
		}},
		"zap console": {open: func(w io.Writer) logFunc {
			return zapFunc(zapcore.NewConsoleEncoder(zap.NewDevelopmentEncoderConfig()), w, false)
		}},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Check(t, func(t *rapid.T) {
				var file bytes.Buffer
				log := logger.open(&file)
				var want []string
				for i := range rapid.IntRange(1, 3).Draw(t, "lines") {
					key := fmt.Sprint(awkward.Draw(t, "key"), i)
					amount := rapid.Int64().Draw(t, "amount")
					log(key, awkward.Draw(t, "noise"), amount)
					want = append(want, fmt.Sprintf("%s:0=%d@%d", key, amount, i+1))
				}
				written := file.String()
				opts := options{Key: new("req.id"), Event: new("op"), Amount: new("req.n"), Time: logger.time}
				if got := read(model(t), &file, "stdin", opts); got != strings.Join(want, " ") {
					t.Fatalf("%s\ngot %q, want %q", written, got, want)
				}
			})
		})
	}
}

// FuzzLogfmt holds that any key survives slog's text handler, whatever is beside it.
func FuzzLogfmt(f *testing.F) {
	f.Add("r1", "a b")
	f.Add("caf\xe9\n", `" op=x \`)
	f.Add("é\x7f=\u2028", "{\"op\":1}\n\x1b[0m")
	m := model(f)
	f.Fuzz(func(t *testing.T, key, noise string) {
		var file bytes.Buffer
		log := slogFunc(slog.NewTextHandler(&file, nil))
		log("first", "", 1)
		log("_"+key, noise, 2)
		want := "first:0@1 " + trace.KeyText("_"+key) + ":0@2"
		if got := read(m, &file, "stdin", options{Key: new("req.id"), Event: new("op")}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

// FuzzJSON holds the reader to encoding/json, on what is valid and what it says.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`"a"`, `"\u00e9\ud83d\ude00\/\b"`, `"\udce9"`, `"\x41"`, `"\u12g4"`, `"\u+123"`, "\"\t\"", "\"\xff\"", `"a`, `"\`,
		`0`, `-0.5e+7`, `01`, `1.`, `.5`, `-`, `1e`, `+1`, `true`, `tru`, `null`, `nulll`, ``,
		`[1, {"a": [null, "]"]}, []]`, `[1,]`, `[1 2]`, `{"a":1,}`, `{"a"}`, `{a:1}`, "{\n\"a\" :\t1.5 ,\r\n\"b\":{}}", `1}`, `1,"x":2`,
		strings.Repeat("[", 9_999) + strings.Repeat("]", 9_999), strings.Repeat("[", 10_000) + strings.Repeat("]", 10_000),
	} {
		f.Add(seed)
	}
	m := model(f)
	f.Fuzz(func(t *testing.T, value string) {
		object := `{"event":"open","other":` + value + "}"
		opts := options{Format: trace.JSON, Key: new(""), Amount: new("")}
		files := []string{"[" + object + "]"}
		if !strings.ContainsAny(value, "\r\n\x1b") { // which end a line, or colour it
			files = append(files, object)
		}
		for _, file := range files {
			got := read(m, strings.NewReader(file), "stdin", opts)
			if got == ":0@1" && !json.Valid([]byte(object)) || got != ":0@1" && json.Valid([]byte(value)) && json.Valid([]byte(object)) {
				t.Errorf("%.200q: got %q, unlike encoding/json", file, got)
			}
		}

		var want string
		if !strings.HasPrefix(value, `"`) || !utf8.ValidString(value) || json.Unmarshal([]byte(value), &want) != nil || strings.Contains(want, "\ufffd") {
			return
		}
		if got := read(m, strings.NewReader(`[{"event":"open","key":`+value+"}]"), "stdin", options{}); got != want+":0@1" {
			t.Errorf("%q: got %q, want the key %q", value, got, want)
		}
	})
}
