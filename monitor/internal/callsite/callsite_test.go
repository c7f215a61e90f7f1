package callsite

import (
	"runtime"
	"strings"
	"sync"
	"testing"
)

func TestOrigins(t *testing.T) {
	plain := program{monitorPackage: "example.com/cvasmon/monitor", mainModule: "shop", standardRoot: "/go/src/"}
	trimmed := plain
	trimmed.standardRoot = ""
	for _, c := range []struct {
		function, file, trimmedFile string
		want                        origin
	}{
		{"example.com/cvasmon/monitor.(*Meter[...]).Observe", "/w/cvasmon/monitor/meter.go", "example.com/cvasmon@v1.0.0/monitor/meter.go", monitors},
		{"example.com/cvasmon/monitor/sqlmon.(*conn).Query", "/w/cvasmon/monitor/sqlmon/conn.go", "example.com/cvasmon@v1.0.0/monitor/sqlmon/conn.go", monitors},
		{"database/sql.(*DB).Query", "/go/src/database/sql/sql.go", "database/sql/sql.go", standard},
		{"gopkg.in/orm%2ev2.Find", "/mod/gopkg.in/orm.v2@v2.1.0/find.go", "gopkg.in/orm.v2@v2.1.0/find.go", dependency},
		{"example.org/orm.Find", "/w/shop/vendor/example.org/orm/find.go", "example.org/orm@v1.0.0/find.go", dependency},
		{"shop/db.Find[go.shape.*example.org/x.T]", "/w/shop/db/find.go", "shop/db/find.go", user},
		{"main.main", "/mod/shop@v1.0.0/main.go", "shop@v1.0.0/main.go", user},
		{"example.org/sibling.Do", "/w/sibling/do.go", "example.org/sibling/do.go", user},
	} {
		if got := plain.originOf(runtime.Frame{Function: c.function, File: c.file}); got != c.want {
			t.Errorf("%s: got %d, want %d", c.function, got, c.want)
		}
		if got := trimmed.originOf(runtime.Frame{Function: c.function, File: c.trimmedFile}); got != c.want {
			t.Errorf("%s after -trimpath: got %d, want %d", c.function, got, c.want)
		}
	}
}

func TestFramesBeginAfterTheStandardLibrary(t *testing.T) {
	frames := sync.OnceValue(Record)().Frames()
	if site := Site(frames); site != Describe(frames[0]) || !strings.HasSuffix(site, "(callsite.TestFramesBeginAfterTheStandardLibrary)") {
		t.Errorf("got %s in %v", site, frames)
	}
}

func TestSitePassesOverDependencies(t *testing.T) {
	orm := runtime.Frame{Function: "example.org/orm.Find", File: "/mod/example.org/orm@v1.0.0/find.go", Line: 3}
	handler := runtime.Frame{Function: "main.serve", File: "/w/main.go", Line: 9}
	if got := Site([]runtime.Frame{orm, handler}); got != "/w/main.go:9 (main.serve)" {
		t.Errorf("got %s", got)
	}
	if got := Site([]runtime.Frame{orm}); got != "/mod/example.org/orm@v1.0.0/find.go:3 (orm.Find)" {
		t.Errorf("got %s", got)
	}
}
