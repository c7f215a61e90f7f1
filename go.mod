module example.com/cvasmon

go 1.26.0

require (
	github.com/cockroachdb/apd/v3 v3.2.3
	go.yaml.in/yaml/v4 v4.0.0
	golang.org/x/text v0.44.0
)

require pgregory.net/rapid v1.3.0
