package project

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
)

var outside = flag.Bool("outside", false, "also follow the README from another module, which downloads modules")

func pages(t *testing.T) []string {
	return append(testkit.Must(filepath.Glob(testkit.Path(t, "docs/*.md")))(t), testkit.Path(t, "README.md"))
}

// blocks returns the code blocks of one language in some pages.
func blocks(t *testing.T, language string, pages ...string) (found []string) {
	for _, page := range pages {
		for _, m := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(testkit.Read(t, page)), -1) {
			found = append(found, m[1])
		}
	}
	if found == nil {
		t.Fatalf("there are no %s blocks", language)
	}
	return found
}

// shell returns all that a script prints, with bin first on its PATH.
func shell(t *testing.T, dir, bin, script string) (string, error) {
	if runtime.GOOS == "windows" {
		t.Skip("the docs are written for a POSIX shell")
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOBIN="+bin, "PATH="+bin+":"+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func TestCommandsPrintWhatTheDocsShow(t *testing.T) {
	root, bin := testkit.Path(t, "."), t.TempDir()
	testkit.Must(shell(t, root, bin, `go build -o "$GOBIN" ./cmd/cvasmon`))(t)
	for _, block := range blocks(t, "console", pages(t)...) {
		for _, example := range strings.Split("\n"+strings.TrimSpace(block), "\n$ ")[1:] {
			command, want, _ := strings.Cut(example, "\n")
			// A verdict against a stream is a status of 1, so the output decides.
			if got, _ := shell(t, root, bin, command); strings.TrimSpace(got) != want {
				t.Errorf("$ %s\n%s\nbut the docs show\n%s", command, got, want)
			}
		}
	}
	readme := testkit.Path(t, "README.md")
	first, _, _ := strings.Cut(blocks(t, "sh", readme)[0], "\n")
	if got, err := shell(t, root, bin, first); err != nil || !strings.Contains(got, "2 accepted") {
		t.Errorf("$ %s\n%s%v", first, got, err)
	}
	if got, _ := shell(t, root, bin, "cvasmon compile examples/pool/pool.yaml --format mermaid"); got != blocks(t, "mermaid", readme)[0] {
		t.Errorf("the README's picture should be\n%s", got)
	}
}

func TestModelsInDocsLoad(t *testing.T) {
	for _, block := range blocks(t, "yaml", pages(t)...) {
		if _, err := cvasmon.ParseModel([]byte(block)); err != nil {
			t.Errorf("%s%v", block, err)
		}
	}
}

func TestLinks(t *testing.T) {
	for _, page := range pages(t) {
		for _, m := range regexp.MustCompile(`\]\(([\w./-]+)[#)]`).FindAllStringSubmatch(string(testkit.Read(t, page)), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), m[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

const programOutput = "accepted\nstream job-2: violated: release at 1 is impossible; expected acquire\n"

func TestREADMEProgram(t *testing.T) {
	root, dir := testkit.Path(t, "."), t.TempDir()
	readme, generated := filepath.Join(root, "README.md"), filepath.Join(dir, "pool_dfa.go")
	main := testkit.Write(t, filepath.Join(dir, "main.go"), []byte(blocks(t, "go", readme)[0]))
	testkit.Write(t, generated, testkit.Read(t, filepath.Join(root, "examples/pool/pool_dfa.go")))
	if got, err := shell(t, root, dir, "go run '"+main+"' '"+generated+"'"); got != programOutput {
		t.Errorf("got %s%v", got, err)
	}
	if !*outside {
		return
	}
	service := filepath.Join(t.TempDir(), "service")
	testkit.Must(0, os.Mkdir(service, 0o700))(t)
	testkit.Must(0, os.Symlink(root, filepath.Join(service, "../cvasmon")))(t)
	testkit.Write(t, filepath.Join(service, "main.go"), testkit.Read(t, main))
	testkit.Write(t, filepath.Join(service, "pool.yaml"), []byte(blocks(t, "yaml", readme)[0]))
	if got, err := shell(t, service, dir, "go mod init service\n"+blocks(t, "sh", readme)[1]); !strings.HasSuffix(got, programOutput) {
		t.Errorf("got %s%v", got, err)
	}
}
