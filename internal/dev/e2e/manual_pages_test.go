package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/mfgtop/mfgtop/internal/ui/gallery"
)

const clone = "../../.."

// page is the README or a page of docs/.
type page struct {
	name    string // from the top of the clone
	blocks  []codeBlock
	spans   []string // of code within a line
	links   []string // and the sources of pictures
	anchors []string
}

type codeBlock struct{ language, text string }

func readManual(t *testing.T) []page {
	t.Helper()
	docs, err := filepath.Glob(clone + "/docs/*.md")
	if err != nil || len(docs) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	var pages []page
	for _, path := range append(docs, clone+"/README.md") {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, parsePage(strings.TrimPrefix(path, clone+"/"), source))
	}
	return pages
}

func parsePage(name string, source []byte) page {
	p := page{name: name}
	root := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	ast.Walk(root, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch n := node.(type) {
		case *ast.FencedCodeBlock:
			p.blocks = append(p.blocks, codeBlock{string(n.Language(source)), string(n.Lines().Value(source))})
		case *ast.CodeBlock:
			p.blocks = append(p.blocks, codeBlock{"", string(n.Lines().Value(source))})
		case *ast.CodeSpan:
			p.spans = append(p.spans, plainText(n, source))
		case *ast.Link:
			p.links = append(p.links, string(n.Destination))
		case *ast.Image:
			p.links = append(p.links, string(n.Destination))
		case *ast.Heading:
			p.addAnchor(plainText(n, source))
		}
		return ast.WalkContinue, nil
	})
	return p
}

func plainText(node ast.Node, source []byte) (s string) {
	if leaf, ok := node.(*ast.Text); ok {
		return string(leaf.Value(source))
	}
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		s += plainText(child, source)
	}
	return s
}

var notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)

// addAnchor names a heading as GitHub does.
func (p *page) addAnchor(heading string) {
	base := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
	anchor := base
	for i := 1; slices.Contains(p.anchors, anchor); i++ {
		anchor = base + "-" + strconv.Itoa(i)
	}
	p.anchors = append(p.anchors, anchor)
}

// resolves reports whether a file of the clone exists, and has the anchor if one is given.
func resolves(pages []page, name, anchor string) bool {
	if anchor == "" {
		_, err := os.Stat(filepath.Join(clone, name))
		return err == nil
	}
	return slices.ContainsFunc(pages, func(p page) bool { return p.name == name && slices.Contains(p.anchors, anchor) })
}

func TestTheManualsLinksResolve(t *testing.T) {
	pages := readManual(t)
	indexed := []string{"README.md"}
	for _, p := range pages {
		for _, link := range p.links {
			if strings.HasPrefix(link, "https://") {
				continue
			}
			file, anchor, _ := strings.Cut(link, "#")
			name := p.name
			if file != "" {
				name = filepath.Join(filepath.Dir(p.name), file)
			}
			if !resolves(pages, name, anchor) {
				t.Errorf("%s: the link to %s is broken", p.name, link)
			}
			if p.name == "README.md" {
				indexed = append(indexed, name)
			}
		}
	}
	for _, p := range pages {
		if !slices.Contains(indexed, p.name) {
			t.Errorf("the README does not lead to %s", p.name)
		}
	}
}

func TestThePagesThatTheCodeCitesExist(t *testing.T) {
	pages := readManual(t)
	citation := regexp.MustCompile(`\b(docs/[\w-]+\.md)(?:#([\w-]+))?`)
	err := filepath.WalkDir(clone, func(path string, entry os.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		script := slices.Contains([]string{".ci", ".release"}, filepath.Base(filepath.Dir(path)))
		if !script && !slices.Contains([]string{".go", ".toml", ".md"}, filepath.Ext(path)) {
			return nil
		}
		source, err := os.ReadFile(path)
		for _, m := range citation.FindAllStringSubmatch(string(source), -1) {
			if !resolves(pages, m[1], m[2]) {
				t.Errorf("%s cites %s, which does not exist", path, m[0])
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheGallerySaysWhatThePresetsSay(t *testing.T) {
	source := workdir{t, clone}.read("docs/gallery.md")
	shown := 0
	for _, card := range gallery.Cards() {
		if !strings.Contains(source, "(gallery/"+card.Name+"/") {
			continue
		}
		shown++
		for _, want := range []string{card.LookFor, card.Try} {
			if !strings.Contains(source, want) {
				t.Errorf("docs/gallery.md does not say of %s: %s", card.Name, want)
			}
		}
	}
	if pictures := strings.Count(source, "!["); shown != pictures {
		t.Errorf("%d of %d pictures are of presets", shown, pictures)
	}
}
