package experiment

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/streamreplay/replay/internal/base/text"
)

const (
	largestFile = 1 << 20
	// These two count aliases as if they were written out.
	mostNodes    = 200_000
	mostNodeText = 16 << 20
	deepest      = 20
)

// decode returns the file's one document, with its aliases written out.
func (e *Experiment) decode() (*yaml.Node, error) {
	if len(e.Text) > largestFile {
		return nil, fmt.Errorf("%s: it is over 1 MiB, too large for an experiment; split it", e.Path)
	}
	if isUTF16 := bytes.HasPrefix(e.Text, []byte{0xff, 0xfe}) || bytes.HasPrefix(e.Text, []byte{0xfe, 0xff}); !isUTF16 {
		for i, line := range bytes.Split(e.Text, []byte("\n")) {
			if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
				return nil, e.errorAt(i+1, "the text is not UTF-8; save the file as UTF-8")
			}
		}
	}
	decoder := yaml.NewDecoder(bytes.NewReader(e.Text))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, fmt.Errorf("%s: it is empty; `replay reproduce nie --print` shows an experiment", e.Path)
		case errors.Is(err, io.EOF):
			if !(&allowance{mostNodes, mostNodeText}).expand(root, deepest) {
				return nil, fmt.Errorf("%s: it has over 200,000 values or 20 levels, counting its aliases; split it", e.Path)
			}
			return root, nil
		case err != nil:
			return nil, e.syntaxError(err)
		case isNull(document.Content[0]):
		case root != nil:
			return nil, e.errorAt(document.Line, "a second document starts; keep one experiment in a file")
		default:
			root = document.Content[0]
		}
	}
}

func (e *Experiment) syntaxError(err error) error {
	cure := `indent with spaces, and quote text that holds ": "`
	if before, _, found := bytes.Cut(e.Text, []byte("\u00a0")); found { // from pasting a web page
		cure = fmt.Sprintf("replace the no-break space on line %d with a plain one", 1+bytes.Count(before, []byte("\n")))
	}
	if bytes.HasPrefix(bytes.TrimSpace(e.Text), []byte("```")) {
		cure = "remove the ``` lines around it"
	}
	return fmt.Errorf("%s: %s; it is not valid YAML: %s", e.Path, strings.TrimPrefix(err.Error(), "yaml: "), cure)
}

type allowance struct{ nodes, text int }

func (a *allowance) expand(node *yaml.Node, depth int) bool {
	if a.nodes, a.text = a.nodes-1, a.text-len(node.Value); a.nodes < 0 || a.text < 0 || depth < 0 {
		return false
	}
	for i, child := range node.Content {
		if child.Kind == yaml.AliasNode {
			node.Content[i] = child.Alias
		}
		if !a.expand(node.Content[i], depth-1) {
			return false
		}
	}
	return true
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

// reader walks a document, and keeps the first error.
type reader struct {
	*Experiment
	err error
}

func (r *reader) fail(line int, format string, args ...any) {
	if r.err == nil {
		r.err = r.errorAt(line, format, args...)
	}
}

// field is a key with its value, or an item with the key of its list.
type field struct {
	key  string
	line int
	node *yaml.Node
}

// fields returns a mapping's keys in order, and then those merged in with "<<".
func (r *reader) fields(f field) (found []field) {
	if f.node.Kind != yaml.MappingNode {
		r.fail(f.line, "%s takes keys with values, each like `key: value`", f.key)
		return nil
	}
	lineOf := map[string]int{}
	var merged []field
	for pair := range slices.Chunk(f.node.Content, 2) {
		next := field{pair[0].Value, pair[0].Line, pair[1]}
		if pair[0].Tag == "!!merge" {
			for _, source := range r.items(next) {
				merged = append(merged, r.fields(source)...)
			}
			continue
		}
		if first, repeated := lineOf[next.key]; repeated {
			r.fail(next.line, "%s was already given on line %d; keep one", quote(next.key), first)
		}
		lineOf[next.key], found = next.line, append(found, next)
	}
	for _, next := range merged {
		if _, given := lineOf[next.key]; !given {
			lineOf[next.key], found = next.line, append(found, next)
		}
	}
	return found
}

// handlers say what to do with each key of a mapping.
type handlers map[string]func(field)

// read hands out a mapping's fields. Those in required must be there.
func (r *reader) read(f field, known handlers, required ...string) {
	for _, next := range r.fields(f) {
		handle := known[next.key]
		if name, parameter, dotted := strings.Cut(next.key, "."); handle == nil && dotted && name != "" && parameter != "" {
			handle = known[anyDottedKey]
		}
		if handle == nil && slices.Contains(commandLineOnly, next.key) {
			r.fail(next.line, "%s changes no result, so it is no key; give it on the command line as --%[1]s", next.key)
		} else if handle == nil {
			r.fail(next.line, "unknown key %s; %s", quote(next.key), suggest(next.key, known.keys()))
		}
		if r.err != nil {
			return
		}
		handle(next)
		required = slices.DeleteFunc(required, func(key string) bool { return key == next.key })
	}
	if len(required) > 0 {
		r.fail(f.line, "this item of %s has no %s; add `%[2]s:`", f.key, required[0])
	}
}

// commandLineOnly has the flags that are most often tried as keys.
var commandLineOnly = []string{"out", "format", "workers", "memory", "repeat", "shard", "engine"}

// anyDottedKey handles keys like lru-k.k.
const anyDottedKey = "POLICY.PARAMETER"

func (h handlers) keys() (keys []string) {
	for key := range h {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// items takes a single value as a list of one.
func (r *reader) items(f field) (items []field) {
	if f.node.Kind != yaml.SequenceNode {
		return []field{f}
	}
	for _, node := range f.node.Content {
		items = append(items, field{f.key, node.Line, node})
	}
	return items
}

func (r *reader) text(f field) string {
	if f.node.Kind != yaml.ScalarNode {
		r.fail(f.line, "%s takes one plain value here; quote text that holds \": \"", f.key)
	} else if isNull(f.node) || strings.TrimSpace(f.node.Value) == "" {
		r.fail(f.line, "%s has no value; give it one, or remove it", f.key)
	}
	return strings.TrimSpace(f.node.Value)
}

// into and intoList are the handlers of plain text.
func (r *reader) into(target *string) func(field) {
	return func(f field) { *target = strings.Join(strings.Fields(r.text(f)), " ") }
}

func (r *reader) intoList(target *[]string) func(field) {
	return r.each(func(item field) {
		*target = append(*target, "")
		r.into(&(*target)[len(*target)-1])(item)
	})
}

func (r *reader) each(handle func(field)) func(field) {
	return func(f field) {
		for _, item := range r.items(f) {
			if r.err == nil {
				handle(item)
			}
		}
	}
}

func intoWord[Word ~string](r *reader, target *Word, words ...string) func(field) {
	return func(f field) {
		if *target = Word(r.text(f)); !slices.Contains(words, string(*target)) {
			r.fail(f.line, "%s cannot be %s; %s", f.key, quote(string(*target)), suggest(string(*target), words))
		}
	}
}

func quote(typed string) string { return text.Excerpt([]byte(typed)) }

// suggest gives the nearest known name, or else all of them.
func suggest(typed string, known []string) string {
	const longestName = 100
	singular := strings.TrimSuffix(strings.Replace(typed, "ies", "y", 1), "s")
	for _, spelt := range []string{typed, singular} {
		if hint := text.Hint(spelt[:min(len(spelt), longestName)], known); hint != "" {
			return strings.TrimSpace(hint)
		}
	}
	if len(known) == 0 {
		return "there are none to choose from"
	}
	return "choose from " + strings.Join(known, ", ")
}
