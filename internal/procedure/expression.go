package procedure

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	exprfile "github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"

	"spillway/internal/call"
	"spillway/internal/form"
)

// maxExpansions bounds the terms that one expression uses, directly or not. A term that uses itself reaches it.
const maxExpansions = 200

// expression is one that has been compiled, with what it was found to read.
type expression struct {
	source  string
	program *vm.Program
	reads   mask
	looksUp mask // it reads these look-ups straight from the record
	isLate  bool // it reads what follows from the rule
}

// scope gives a procedure's names their meaning.
type scope struct {
	*Procedure
	terms map[string]string
}

// compile turns the names of terms, settings, observations and the record's JSON into what expr can find in facts.
func (s scope) compile(source string, options ...expr.Option) (*expression, error) {
	b := &binder{scope: s, e: &expression{source: source}, choices: map[ast.Node]oneOf{}, done: map[ast.Node]bool{}}
	options = append(options, expr.Env(&facts{}), expr.Patch(b), expr.DisableBuiltin("now"), // a replay must give the same advice
		expr.Function("$phrase", func(args ...any) (any, error) { return phrases[args[0].(string)](args[1].(*call.Record)), nil },
			new(func(string, *call.Record) string)))
	program, err := expr.Compile(source, options...)
	if b.err != nil {
		return nil, b.err
	}
	b.e.program = program
	return b.e, s.explain(err)
}

// explain puts an error of expr's on one line.
func (s scope) explain(err error) error {
	fault, ok := errors.AsType[*exprfile.Error](err)
	if !ok {
		return err
	}
	if name, isUnknown := strings.CutPrefix(fault.Message, "unknown name "); isUnknown {
		if meant := form.Closest(name, s.names()); meant != "" {
			return fmt.Errorf("%s: write %s", fault.Message, meant)
		}
		return fmt.Errorf("%s: put text in quotes, and see docs/writing-procedures.md for the names", fault.Message)
	}
	return errors.New(fault.Message)
}

// names returns all that have a meaning.
func (s scope) names() []string {
	names := slices.Concat(slices.Sorted(maps.Keys(s.terms)), slices.Sorted(maps.Keys(phrases)))
	for field := range reflect.TypeFor[facts]().Fields() {
		if name := field.Tag.Get("expr"); name != "" && name[0] != '$' {
			names = append(names, name)
		}
	}
	for _, q := range s.Questions() {
		names = append(names, q.Name)
	}
	for _, setting := range s.file.Settings {
		names = append(names, setting.Name)
	}
	return names
}

// oneOf is a name that has only certain values.
type oneOf struct {
	name   string
	values []string
}

var kinds = oneOf{"kind", strings.Fields("wireline wireless voip telematics text admin unknown")}

// binder rewrites one expression. Expr checks types before each of its passes, and repeats them while it changes anything.
type binder struct {
	scope
	e          *expression
	choices    map[ast.Node]oneOf
	done       map[ast.Node]bool
	expansions int
	changed    bool
	err        error
}

func (b *binder) Reset()             { b.changed = false }
func (b *binder) ShouldRepeat() bool { return b.changed && b.err == nil }

func (b *binder) Visit(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		b.bind(node, n.Value)
	case *ast.MemberNode:
		b.field(node, n)
	case *ast.BinaryNode:
		b.compare(n.Left, n.Right)
		b.compare(n.Right, n.Left)
	}
}

func (b *binder) replace(node *ast.Node, with ast.Node) {
	ast.Patch(node, with)
	b.changed = true
}

func item(list string, i int) ast.Node {
	return &ast.MemberNode{Node: &ast.IdentifierNode{Value: list}, Property: &ast.IntegerNode{Value: i}}
}

func (b *binder) bind(node *ast.Node, name string) {
	b.e.reads |= dependence[name]
	b.e.isLate = b.e.isLate || name == "incident" || name == "uses"
	question := slices.IndexFunc(b.questions, func(q Question) bool { return q.Name == name && !q.isHidden })
	setting := slices.IndexFunc(b.file.Settings, func(s setting) bool { return s.Name == name })
	switch term, isTerm := b.terms[name]; {
	case name == "kind":
		b.choices[*node] = kinds
	case name == "uses":
		b.choices[*node] = oneOf{name, append(slices.Sorted(maps.Keys(places)), call.None)}
	case question >= 0:
		b.replace(node, item("$seen", question))
		b.e.reads |= 1 << question
		if q := b.questions[question]; q.Values != nil {
			b.choices[*node] = oneOf{name, append(q.others(), q.assume)}
		}
	case setting >= 0 && b.file.Settings[setting].Values == nil:
		b.replace(node, item("$numbers", setting))
	case setting >= 0:
		b.replace(node, item("$words", setting))
		b.choices[*node] = oneOf{name, b.file.Settings[setting].Values}
	case phrases[name] != nil:
		b.e.looksUp |= lookedUp[name]
		b.replace(node, &ast.CallNode{Callee: &ast.IdentifierNode{Value: "$phrase"}, Arguments: []ast.Node{&ast.StringNode{Value: name}, &ast.IdentifierNode{Value: "record"}}})
	case isTerm:
		b.expand(node, name, term)
	}
}

func (b *binder) expand(node *ast.Node, name, term string) {
	tree, err := parser.Parse(term)
	if b.expansions++; b.expansions > maxExpansions {
		b.err = fmt.Errorf("the term %s uses itself, or over %d others", name, maxExpansions)
	} else if err != nil {
		b.err = fmt.Errorf("the term %s: %w", name, b.explain(err))
	} else {
		b.replace(node, tree.Node)
	}
}

// field lets the record be read by its JSON names, and its kinds and states be compared with plain text.
func (b *binder) field(node *ast.Node, n *ast.MemberNode) {
	property, isNamed := n.Property.(*ast.StringNode)
	owner := n.Node.Type()
	mayLack := owner != nil && owner.Kind() == reflect.Pointer
	if mayLack {
		owner = owner.Elem()
	}
	if !isNamed || b.done[n] || owner == nil || owner.Kind() != reflect.Struct || owner.PkgPath() != reflect.TypeFor[call.Record]().PkgPath() {
		return
	}
	field, err := fieldNamed(owner, property.Value)
	if b.done[n] = true; err != nil {
		b.err = err
		return
	}
	if owner == reflect.TypeFor[call.Record]() {
		b.e.looksUp |= lookedUp[property.Value]
		if property.Value == "advice" || property.Value == "observations" {
			b.err = fmt.Errorf("a procedure cannot read record.%s: write an observation's own name", property.Value)
		}
	} else if mayLack { // it reads as empty, since with expr's own ?. a comparison with text still fails
		n.Optional = false
		n.Node = &ast.BinaryNode{Operator: "??", Left: n.Node, Right: &ast.ConstantNode{Value: reflect.New(owner).Interface()}}
	}
	if property.Value, b.changed = field.Name, true; field.Type.Kind() == reflect.String && field.Type != reflect.TypeFor[string]() {
		b.replace(node, &ast.BuiltinNode{Name: "string", Arguments: []ast.Node{n}})
		if field.Type == reflect.TypeFor[call.Kind]() {
			b.choices[*node] = kinds
		}
	}
}

// fieldNamed returns the field of a part of the record that has this name in JSON.
func fieldNamed(owner reflect.Type, name string) (reflect.StructField, error) {
	var names []string
	for _, field := range reflect.VisibleFields(owner) {
		if tag, _, _ := strings.Cut(field.Tag.Get("json"), ","); tag == name && tag != "-" && tag != "" {
			return field, nil
		} else if len(tag) > 1 {
			names = append(names, tag)
		}
	}
	if meant := form.Closest(name, names); meant != "" {
		return reflect.StructField{}, fmt.Errorf("unknown field %.40s: write %s", name, meant)
	}
	return reflect.StructField{}, fmt.Errorf("unknown field %.40s: docs/record.md lists them", name)
}

// compare finds a misspelt value, with which a rule would silently never hold.
func (b *binder) compare(name, against ast.Node) {
	choice, isChoice := b.choices[name]
	literals := []ast.Node{against}
	if list, ok := against.(*ast.ArrayNode); ok {
		literals = list.Nodes
	}
	for _, literal := range literals {
		if text, ok := literal.(*ast.StringNode); ok && isChoice && !slices.Contains(choice.values, text.Value) {
			b.err = fmt.Errorf("%s is never %.40q: write %s", choice.name, text.Value, form.Either(choice.values))
		}
	}
}

// conjuncts returns the parts of an expression that are joined by "and", so that each can be explained and is worked out once.
func conjuncts(source string) (parts []string) {
	tree, err := parser.Parse(source)
	if err != nil {
		return []string{source}
	}
	var split func(ast.Node)
	split = func(node ast.Node) {
		if both, ok := node.(*ast.BinaryNode); ok && (both.Operator == "&&" || both.Operator == "and") {
			split(both.Left)
			split(both.Right)
		} else {
			parts = append(parts, node.String())
		}
	}
	if split(tree.Node); len(parts) == 1 {
		return []string{source}
	}
	return parts
}
