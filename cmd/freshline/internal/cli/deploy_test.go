package cli

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"
)

func readDeployed(t *testing.T, name string, into any) string {
	t.Helper()
	data, err := os.ReadFile("../../../../deploy/" + name)
	if err == nil && into != nil {
		err = yaml.Unmarshal(data, into)
	}
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestServeTakesTheFlagsAndVariablesInDeploy(t *testing.T) {
	var (
		compose struct {
			Services map[string]struct{ Command []string }
		}
		statefulSet struct {
			Spec struct {
				Template struct {
					Spec struct{ Containers []struct{ Args []string } }
				}
			}
		}
	)
	readDeployed(t, "compose.yaml", &compose)
	readDeployed(t, "kubernetes.yaml", &statefulSet)
	for _, args := range [][]string{
		compose.Services["node1"].Command, compose.Services["node2"].Command, compose.Services["node3"].Command,
		statefulSet.Spec.Template.Spec.Containers[0].Args,
	} {
		serve := newServe(Process{})
		if err := serve.ParseFlags(args); err != nil || strings.Join(serve.Flags().Args(), " ") != "serve" {
			t.Errorf("%q is not a serve command: %v", args, err)
		}
	}
	known := map[string]bool{}
	newServe(Process{}).Flags().VisitAll(func(f *pflag.Flag) { known[variableOf(f.Name)] = true })
	for _, variable := range regexp.MustCompile(`FRESHLINE_\w+`).FindAllString(readDeployed(t, "Dockerfile", nil), -1) {
		if !known[variable] {
			t.Errorf("the Dockerfile sets %s, which serve does not read", variable)
		}
	}
}
