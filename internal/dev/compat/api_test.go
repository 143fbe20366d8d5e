package compat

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

	// Importing the packages makes a change to them rerun a cached test.
	_ "github.com/mfgtop/mfgtop/model"
	_ "github.com/mfgtop/mfgtop/presets"
	_ "github.com/mfgtop/mfgtop/solver"
	_ "github.com/mfgtop/mfgtop/tui"
)

const module = "github.com/mfgtop/mfgtop/"

func TestExportedAPI(t *testing.T) {
	list := exec.Command("go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}",
		module+"model", module+"presets", module+"solver", module+"tui")
	list.Stderr = os.Stderr
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	var promises []string
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		open := func(string) (io.ReadCloser, error) { return os.Open(file) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				promises = append(promises, describe(object)...)
			}
		}
	}
	for _, line := range promises {
		if strings.Contains(line, "internal/") {
			t.Errorf("an internal type shows in the API: %s", line)
		}
	}
	compare(t, "api.txt", promises)
}

// describe lists what a program can rely on about one exported name.
func describe(object types.Object) []string {
	name := object.Pkg().Name() + "." + object.Name()
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s const %s = %s", name, typeText(object.Type()), object.Val().ExactString())}
	case *types.Var:
		return []string{name + " var " + typeText(object.Type())}
	case *types.Func:
		return []string{name + " " + typeText(object.Type())}
	}
	var lines []string
	if fields, ok := object.Type().Underlying().(*types.Struct); ok {
		lines = append(lines, name+" type struct")
		for field := range fields.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("%s.%s field %s", name, field.Name(), typeText(field.Type())))
			}
		}
	} else {
		lines = append(lines, name+" type "+typeText(object.Type().Underlying()))
	}
	byValue := types.NewMethodSet(object.Type())
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		if m := method.Obj(); m.Exported() {
			receiver := "method"
			if byValue.Lookup(m.Pkg(), m.Name()) == nil {
				receiver = "pointer method"
			}
			lines = append(lines, fmt.Sprintf("%s.%s %s %s", name, m.Name(), receiver, typeText(m.Type())))
		}
	}
	return lines
}

// typeText writes a type without the names of parameters, which are free to change.
func typeText(t types.Type) string {
	if signature, ok := t.(*types.Signature); ok {
		t = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return types.TypeString(t, func(p *types.Package) string { return strings.TrimPrefix(p.Path(), module) })
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var bare []*types.Var
	for v := range tuple.Variables() {
		bare = append(bare, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(bare...)
}
