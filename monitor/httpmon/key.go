package httpmon

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
)

// Key names the body of one response.
type Key struct {
	// ID tells apart the bodies that are open at the same time. After one is
	// closed, a later one may have its ID.
	ID     uint64
	Method string
	// Host and Path are those of the request's URL.
	Host   string
	Path   string
	Status int
}

// String returns a text such as "body 7 of GET example.com/users (404)".
func (k Key) String() string {
	return fmt.Sprintf("body %d of %s %s%s (%d)", k.ID, k.Method, k.Host, k.Path, k.Status)
}

// subject is a Key without its ID.
type subject struct {
	method string
	host   string
	path   string
	status int
}

// subjectOf leaves out an opaque URL's text, which may hold a password or a query.
func subjectOf(request *http.Request, response *http.Response) subject {
	s := subject{method: cmp.Or(request.Method, http.MethodGet), status: response.StatusCode}
	if request.URL != nil {
		s.host = request.URL.Host
		s.path = request.URL.Path
	}
	return s
}

// Clone lets go of the rest of the URL.
func (s subject) Clone() subject {
	s.host = strings.Clone(s.host)
	s.path = strings.Clone(s.path)
	return s
}

func keyOf(s *stream) Key {
	return Key{ID: s.ID, Method: s.Subject.method, Host: s.Subject.host, Path: s.Subject.path, Status: s.Subject.status}
}
