package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/aws/aws-lambda-go/events"
	"github.com/go-playground/webhooks/v6/bitbucket"
	hooks "github.com/go-playground/webhooks/v6/github"
	"github.com/google/go-github/v93/github"
	gitlab "gitlab.com/gitlab-org/api/client-go/v3"
	corev1 "k8s.io/api/core/v1"
)

// The modules whose test data holds the payloads. Each is also imported, which keeps it in go.mod.
const (
	webhooksModule   = "github.com/go-playground/webhooks/v6"
	gitlabModule     = "gitlab.com/gitlab-org/api/client-go/v3"
	lambdaModule     = "github.com/aws/aws-lambda-go"
	kubernetesModule = "k8s.io/api"
)

// payload is a body from another project's test data, with the SDK type that it is bound into.
type payload struct {
	id, module, file string
	contenders       func() []contender
	// roundTrip gives the reply that every server must match.
	roundTrip func(body []byte) ([]byte, error)
}

func payloads() []payload {
	return []payload{
		// Hundreds of pointer fields, and times that read themselves. A deployment also has a RawMessage.
		newPayload[github.PullRequestEvent]("sdk-github-pull", webhooksModule, "testdata/github/pull-request.json"),
		newPayload[github.DeploymentStatusEvent]("sdk-github-deployment", webhooksModule, "testdata/github/deployment-status.json"),
		// Nested anonymous structs, with time.Time and interface fields.
		newPayload[hooks.CheckRunPayload]("sdk-webhooks-check-run", webhooksModule, "testdata/github/check-run.json"),
		newPayload[bitbucket.RepoPushPayload]("sdk-webhooks-bitbucket", webhooksModule, "testdata/bitbucket/repo-push.json"),
		// A webhook with nulls for plain fields, and an API's reply whose whole type reads itself.
		newPayload[gitlab.MergeEvent]("sdk-gitlab-hook", gitlabModule, "testdata/webhooks/merge_request.json"),
		newPayload[gitlab.MergeRequest]("sdk-gitlab-api", gitlabModule, "testdata/get_merge_request.json"),
		// Maps of strings and of lists, and maps of values that read themselves.
		newPayload[events.APIGatewayProxyRequest]("sdk-lambda-gateway", lambdaModule, "events/testdata/apigw-request.json"),
		newPayload[events.DynamoDBEvent]("sdk-lambda-dynamodb", lambdaModule, "events/testdata/dynamodb-event.json"),
		// Embedded structs, quantities and int-or-string values. These two files are generated, with every field set.
		newPayload[corev1.Node]("sdk-k8s-node", kubernetesModule, "testdata/HEAD/core.v1.Node.json"),
		newPayload[corev1.Pod]("sdk-k8s-pod", kubernetesModule, "testdata/HEAD/core.v1.Pod.json"),
	}
}

func newPayload[T any](id, module, file string) payload {
	return payload{id: id, module: module, file: file, contenders: mirrors[T], roundTrip: roundTrip[T]}
}

// roundTrip uses encoding/json, since that is what the SDKs are written for.
func roundTrip[T any](body []byte) ([]byte, error) {
	var value T
	if err := json.Unmarshal(body, &value); err != nil {
		return nil, err
	}
	return json.Marshal(&value)
}

// load makes the call that sends the payload byte for byte as its module has it.
func (p payload) load() (call, error) {
	body, err := readFromModule(p.module, p.file)
	if err != nil {
		return call{}, fmt.Errorf("%s: %w", p.id, err)
	}
	reply, err := p.roundTrip(body)
	if err != nil {
		return call{}, fmt.Errorf("%s: %w", p.id, err)
	}
	post := request{http.MethodPost, mirrorPath, jsonType, string(body)}
	return call{id: p.id, name: p.id, request: post, reply: string(reply)}, nil
}

// readFromModule reads a file from the module cache, at the version that go.mod names.
func readFromModule(module, file string) ([]byte, error) {
	list := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module) //nolint:gosec // the module is one of the constants above
	list.Stderr = os.Stderr
	output, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("cannot find %s (run the benchmark in its own directory): %w", module, err)
	}
	dir := strings.TrimSpace(string(output))
	if dir == "" {
		return nil, fmt.Errorf("%s is not in the module cache: run go mod download", module)
	}
	return os.ReadFile(filepath.Join(dir, file)) //nolint:gosec // the file is named in this program
}
