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
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "GOBIN="+bin, "PATH="+bin+":"+os.Getenv("PATH"))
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
	first, _, _ := strings.Cut(blocks(t, "sh", testkit.Path(t, "README.md"))[1], "\n")
	if got, err := shell(t, root, bin, first); err != nil || !strings.Contains(got, "2 accepted") {
		t.Errorf("$ %s\n%s%v", first, got, err)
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

// TestREADMEPrograms runs the README's programs, and compares what they print with
// what it shows. With -outside it follows the README's steps, in an empty folder.
func TestREADMEPrograms(t *testing.T) {
	root := testkit.Path(t, ".")
	readme := filepath.Join(root, "README.md")
	service := filepath.Join(t.TempDir(), "service")
	testkit.Must(0, os.Mkdir(service, 0o700))(t)
	testkit.Write(t, filepath.Join(service, "payment.yaml"), []byte(blocks(t, "yaml", readme)[0]))

	inClone := "go build -C '" + root + "' -o \"$GOBIN/service\" \"$PWD/main.go\" && service"
	steps := []string{inClone, inClone}
	if *outside {
		testkit.Must(0, os.Symlink(root, filepath.Join(service, "../cvasmon")))(t)
		steps = []string{blocks(t, "sh", readme)[0], "go mod tidy && go run ."}
	}
	// The folder, the port and the progress of go differ from run to run.
	folder := regexp.MustCompile(`\S*/service/main\.go`)
	port := regexp.MustCompile(`127\.0\.0\.1:\d+`)
	for i, program := range blocks(t, "go", readme) {
		testkit.Write(t, filepath.Join(service, "main.go"), []byte(program))
		got, err := shell(t, service, t.TempDir(), steps[i])
		got = folder.ReplaceAllString(got, "/src/service/main.go")
		got = port.ReplaceAllString(got, "127.0.0.1:8080")
		want := strings.ReplaceAll(blocks(t, "text", readme)[i], "\n  ", " ") // the README wraps the line
		if err != nil || !strings.HasSuffix(got, want) {
			t.Errorf("got\n%s%v\nbut the README shows\n%s", got, err, want)
		}
	}
}
