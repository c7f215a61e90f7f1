package main

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"go/format"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/internal/text"
)

func TestOutputFile(t *testing.T) {
	path := tempFile(t, "out.dfa", "old")
	must(t, 2, "", "compile", upload, "-o", path, "--max-states", "5")
	if got := string(testkit.Read(t, path)); got != "old" {
		t.Errorf("a failed compile left %q", got)
	}
	must(t, 0, "", "compile", upload, "-o", path)
	if got, want := cli("", "check", path, faulty), cli("", "check", upload, faulty); got != want {
		t.Errorf("with the DFA: %v\nwith the model: %v", got, want)
	}
	must(t, 2, "", "compile", path, "-o", path)
	must(t, 2, "", "compile", pool, "-o", filepath.Join(path, "below-a-file"))
	if entries := testkit.Must(os.ReadDir(filepath.Dir(path)))(t); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestAuditThenVerify(t *testing.T) {
	report := must(t, 1, "", "audit", upload, faulty, "--json")
	const want = "stream req-1: accepted: verified\nstream req-2: pending: verified\nstream req-3: violated at 1: verified\n"
	for _, report := range []string{report, string(testkit.Read(t, "../../testdata/v1/upload-report.jsonl"))} {
		if got := must(t, 0, report, "verify", upload, "-"); got != want {
			t.Errorf("got %s", got)
		}
		must(t, 1, strings.Replace(report, `"65536"`, `"65535"`, 1), "verify", upload, "-")
	}
}

func awkward(t *testing.T) (path string, events []string) {
	return tempFile(t, "awkward.json", testkit.AwkwardModel), testkit.Must(cvasmon.ParseModel([]byte(testkit.AwkwardModel)))(t).Events()
}

func TestFindFeedsAudit(t *testing.T) {
	model := tempFile(t, "m.yaml.gz", string(testkit.Gzip(t, `{counters: [n], events: {'add "one", please': {give: {n: 1}}}, target: {n: 2}}`)))
	dfa := tempFile(t, "m.dfa.gz", string(testkit.Gzip(t, must(t, 0, "", "compile", model))))
	must(t, 0, must(t, 0, "", "find", model), "audit", dfa, "-")
}

func TestGeneratedGo(t *testing.T) {
	model, events := awkward(t)
	main := tempFile(t, "main.go", "package main\nimport \"fmt\"\nfunc main() { fmt.Printf(\"%q\", XDFA().Model().EventNames(XFunc_1, XReadFile_3, XDfa, X1, X日本語)) }")
	generated := filepath.Join(filepath.Dir(main), "dfa.go")
	must(t, 0, "", "compile", model, "-o", generated, "--prefix", "X")
	source := testkit.Read(t, generated)
	if !slices.Equal(testkit.Must(format.Source(source))(t), source) || !regexp.MustCompile(`^// Code generated .* DO NOT EDIT\.\n`).Match(source) {
		t.Errorf("not clean generated Go:\n%s", source)
	}
	got, err := exec.CommandContext(t.Context(), "go", "run", main, generated).CombinedOutput()
	if want := fmt.Sprintf("%q", []string{events[1], events[3], events[4], events[6], events[9]}); string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	if got := must(t, 0, "", "compile", model, "--format", "go"); !strings.Contains(got, "package model1svg\n") || !strings.Contains(got, "func Model1SvgDFA()") {
		t.Errorf("default names: %s", got)
	}
	must(t, 2, "", "compile", model, "--format", "go", "--package", "go")
}

func TestNamesStayText(t *testing.T) {
	model, events := awkward(t)
	var trace strings.Builder
	for _, e := range events {
		trace.Write(testkit.Must(json.Marshal(map[string]string{"key": "</text>\x1b[2J", "event": e}))(t))
		trace.WriteString("\n")
	}
	svg := must(t, 0, trace.String(), "audit", model, "-", "--plot", "-")
	var picture struct {
		Text []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg), &picture); err != nil || !slices.Contains(picture.Text, `<b>&amp;\x1b[2J`) {
		t.Errorf("the SVG says %q: %v", picture.Text, err)
	}

	label, mermaid := text.Names(events, ", "), must(t, 0, "", "compile", model, "--format", "mermaid")
	_, encoded, _ := strings.Cut(mermaid, `|"`)
	encoded = strings.TrimSuffix(encoded, "\"| s0\n")
	if got := html.UnescapeString(strings.ReplaceAll(encoded, "#", "&#")); got != label || strings.ContainsAny(encoded, `"<>*&|`) {
		t.Errorf("Mermaid reads %s", got)
	}

	dot := must(t, 0, "", "compile", model, "--format", "dot")
	for _, out := range []string{dot, mermaid, svg, must(t, 0, "", "schemes", model), must(t, 0, trace.String(), "audit", model, "-", "--all")} {
		if strings.ContainsFunc(out, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("a terminal would act on %q", out)
		}
	}
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	render := exec.CommandContext(t.Context(), "dot", "-Tjson")
	render.Stdin = strings.NewReader(dot)
	var graph struct {
		Edges []struct {
			Draw []struct{ Text string } `json:"_ldraw_"`
		}
	}
	testkit.Must(0, json.Unmarshal(testkit.Must(render.Output())(t), &graph))(t)
	if !slices.ContainsFunc(slices.Concat(graph.Edges[0].Draw, graph.Edges[1].Draw), func(op struct{ Text string }) bool { return op.Text == label }) {
		t.Errorf("Graphviz draws %q", graph.Edges)
	}
}

func TestPlot(t *testing.T) {
	testkit.Golden(t, "../../docs/audit.svg", []byte(must(t, 1, "", "audit", upload, faulty, "--stream", "req-2", "--plot", "-")))

	long := must(t, 1, strings.Repeat("acquire release ", 10_000)+"acquire", "audit", pool, "-", "--plot", "-")
	if len(long) > 200_000 || !strings.Contains(long, ">stops short at 20001<") || strings.Contains(long, "%!") {
		t.Errorf("a long run gave %d bytes: %.500s", len(long), long)
	}
}
