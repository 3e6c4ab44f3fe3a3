package release

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
)

const module = "github.com/streamreplay/replay"

// exportedNames lists what a Go program can use, a line for each name, field and method.
func exportedNames(t *testing.T) []string {
	t.Helper()
	listing, err := exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", module, module+"/policies/...").Output()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	archives := map[string]string{}
	for line := range strings.Lines(string(listing)) {
		path, archive, _ := strings.Cut(strings.TrimSpace(line), " ")
		archives[path] = archive
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(archives[path]) })
	var names api
	for path := range archives {
		if !strings.HasPrefix(path, module) || strings.Contains(path, "/internal") {
			continue
		}
		imported, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range imported.Scope().Names() {
			if object := imported.Scope().Lookup(name); object.Exported() {
				names.add(strings.TrimPrefix(path, "github.com/streamreplay/")+"."+name, object)
			}
		}
	}
	return names
}

type api []string

func (a *api) line(name, kind string) { *a = append(*a, "go "+name+" "+kind) }

func (a *api) add(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		a.line(name, "const "+spell(object.Type())+" = "+object.Val().String())
	case *types.TypeName:
		a.addType(name, types.Unalias(object.Type()))
	default:
		a.line(name, spell(object.Type()))
	}
}

func (a *api) addType(name string, defined types.Type) {
	switch shape := defined.Underlying().(type) {
	case *types.Struct:
		if a.line(name, "struct"); types.Comparable(shape) {
			a.line(name, "comparable")
		}
		for field := range shape.Fields() {
			if field.Exported() {
				a.line(name+"."+field.Name(), spell(field.Type()))
			}
		}
	case *types.Interface: // in one line, since a further method would break those who implement it
		var methods []string
		for method := range shape.Methods() {
			methods = append(methods, method.Name()+strings.TrimPrefix(spell(method.Type()), "func"))
		}
		a.line(name, "interface{"+strings.Join(methods, "; ")+"}")
	default:
		a.line(name, spell(shape))
	}
	for method := range types.NewMethodSet(types.NewPointer(defined)).Methods() {
		if method.Obj().Exported() {
			a.line(name+"."+method.Obj().Name(), spell(method.Type()))
		}
	}
}

// spell leaves out what a program cannot depend on: the names of parameters, and where an internal type lives.
func spell(t types.Type) string {
	signature, isFunc := t.(*types.Signature)
	if !isFunc {
		return types.TypeString(t, func(p *types.Package) string {
			if strings.Contains(p.Path(), "/internal/") {
				return "internal"
			}
			return p.Name()
		})
	}
	list := func(tuple *types.Tuple) string {
		var spelt []string
		for variable := range tuple.Variables() {
			spelt = append(spelt, spell(variable.Type()))
		}
		return strings.Join(spelt, ", ")
	}
	parameters := list(signature.Params())
	if signature.Variadic() {
		parameters += "..."
	}
	return fmt.Sprintf("func(%s) (%s)", parameters, list(signature.Results()))
}
