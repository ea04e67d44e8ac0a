package mapping

import (
	"bytes"
	"encoding/json"
	"math/big"
	"reflect"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Number is a decimal as it was written, or a fraction such as 5/9. It is "" where there is none.
type Number string

// Rat returns the exact value, or nil if the text is none.
func (n Number) Rat() *big.Rat {
	const longest, longestExponent = 64, 2
	_, exponent, _ := strings.Cut(strings.ToLower(string(n)), "e")
	if len(n) > longest || len(strings.TrimLeft(exponent, "+-")) > longestExponent ||
		strings.Trim(string(n), "0123456789+-./eE") != "" {
		return nil
	}
	top, bottom, isFraction := strings.Cut(string(n), "/")
	r, ok := new(big.Rat).SetString(top)
	if !ok || !isFraction {
		return r
	}
	divisor, ok := new(big.Rat).SetString(bottom)
	if !ok || divisor.Sign() == 0 || strings.Contains(bottom, "/") {
		return nil
	}
	return r.Quo(r, divisor)
}

// MarshalJSON writes a fraction as a text.
func (n Number) MarshalJSON() ([]byte, error) {
	if json.Valid([]byte(n)) {
		return []byte(n), nil
	}
	return syntax.AppendString(nil, string(n)), nil
}

// MarshalJSON writes a constant as its text.
func (f Fact) MarshalJSON() ([]byte, error) {
	if f.IsConstant() {
		return syntax.AppendString(nil, f.Constant), nil
	}
	type members Fact
	return oneLine(members(f)), nil
}

// oneLine returns JSON with a space after each comma and colon.
func oneLine[T any](value T) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "\t")
	_ = encoder.Encode(value) // a mapping holds nothing that JSON cannot
	return []byte(strings.NewReplacer(",\n", ", ", "\n", "", "\t", "").Replace(text.String()))
}

// JSON returns the mapping for people to edit, with a line for each column.
func (m *Mapping) JSON() []byte {
	var text bytes.Buffer
	head := *m
	head.Columns = nil
	text.WriteString("{\n")
	for key, value := range syntax.Reparse(string(oneLine(head))).Members() {
		compact, _ := value.JSON() // JSON holds no infinity
		if !key.Is("columns") {
			text.WriteString(`  "` + key.Text() + `": ` + string(oneLine(json.RawMessage(compact))) + ",\n")
		}
	}
	text.WriteString(`  "columns": [`)
	for i, c := range m.Columns {
		text.WriteString(","[:min(i, 1)] + "\n    " + string(oneLine(c)))
	}
	text.WriteString("\n  ]\n}\n")
	return text.Bytes()
}

// Parse reads and checks a mapping. Its fault has the place in the message, since it is not one in the table.
func Parse(data []byte) (*Mapping, error) {
	var parser syntax.Parser
	m := new(Mapping)
	root, err := parser.Parse(data, syntax.JSON, (*syntax.Limits)(nil).Resolved())
	if err == nil {
		err = parse(root, m)
	}
	if err == nil {
		return m, nil
	}
	fault := syntax.AsFault(err)
	parser.Locate(fault)
	at := ""
	if fault.Pointer != "" {
		at = ", at " + fault.Pointer
	}
	return nil, syntax.Faultf(fault.Err, -1, "in the mapping (%s), line %d%s: %s", note.Mapping, fault.Line, at,
		fault.Phrase())
}

func parse(root syntax.Node, m *Mapping) error {
	if version := root.Get("version"); root.Kind() == syntax.Object && !version.Exists() {
		return root.Mismatch(`a mapping, which has a "version"`)
	} else if version.IsA(syntax.Int) && version.Float() != Version {
		return version.Mismatch("version 1; a later one needs a later release")
	}
	if err := fill(reflect.ValueOf(m).Elem(), root); err != nil {
		return err
	}
	column, message := m.problem()
	switch columns := root.Get("columns"); {
	case message == "":
		return nil
	case column >= 0:
		for i, item := range columns.Items() {
			if i == column {
				root = item
			}
		}
	}
	return syntax.Faultf(syntax.ErrInvalid, root.Offset(), "%s", message)
}

// fill reads by the tags of encoding/json. Unlike that, it refuses a key in another case, and gives a fault its place.
func fill(target reflect.Value, n syntax.Node) error {
	switch into := target.Addr().Interface().(type) {
	case *Fact:
		return fillFact(into, n)
	case *Number:
		if *into = Number(scalarText(n)); into.Rat() == nil {
			return n.Mismatch(`a number, or a fraction such as "5/9"`)
		}
		return nil
	case *Role:
		return fillChoice(into, n, roles)
	case *Shape:
		return fillChoice(into, n, shapes)
	case *Type:
		return fillChoice(into, n, types)
	case *Decimal:
		return fillChoice(into, n, []Decimal{Point, Comma})
	case *[]string: // the cells that are missing, which may well be numbers
		var cells []Fact
		err := fill(reflect.ValueOf(&cells).Elem(), n)
		for _, cell := range cells {
			if *into = append(*into, cell.Constant); !cell.IsConstant() {
				return n.Mismatch("a list of texts")
			}
		}
		return err
	}
	return fillPlain(target, n)
}

func fillPlain(target reflect.Value, n syntax.Node) error {
	switch whole, isWhole := n.Whole(); target.Kind() {
	case reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return fill(target.Elem(), n)
	case reflect.Struct:
		return fillMembers(target, n)
	case reflect.Slice:
		if n.Kind() != syntax.Array {
			return n.Mismatch("a list")
		}
		target.Set(reflect.MakeSlice(target.Type(), n.Len(), n.Len()))
		for i, item := range n.Items() {
			if err := fill(target.Index(i), item); err != nil {
				return err
			}
		}
	case reflect.Bool:
		if n.Kind() != syntax.Bool {
			return n.Mismatch("true or false")
		}
		target.SetBool(n.Bool())
	case reflect.Int:
		if !isWhole || whole < 0 {
			return n.Mismatch("a whole number")
		}
		target.SetInt(int64(whole))
	default:
		if n.Kind() != syntax.String {
			return n.Mismatch("a text")
		}
		target.SetString(n.Text())
	}
	return nil
}

func fillMembers(target reflect.Value, n syntax.Node) error {
	if n.Kind() != syntax.Object {
		return n.Mismatch("an object")
	}
	if _, err := n.JSON(); err != nil { // a repeated key
		return err
	}
	keys := make([]string, target.NumField())
	for i := range keys {
		keys[i], _, _ = strings.Cut(target.Type().Field(i).Tag.Get("json"), ",")
	}
	for key, value := range n.Members() {
		at := slices.Index(keys, key.Text())
		if at < 0 || key.Is("-") {
			return syntax.Faultf(syntax.ErrInvalid, key.Offset(), "found the unknown key %s, expected one of %s",
				syntax.Quote(key.Text()), strings.Join(slices.DeleteFunc(keys, func(k string) bool { return k == "-" }),
					", "))
		}
		if err := fill(target.Field(at), value); err != nil {
			return err
		}
	}
	return nil
}

func fillFact(f *Fact, n syntax.Node) error {
	if n.Kind() == syntax.String || n.IsNumber() {
		f.Constant = scalarText(n)
		return nil
	}
	const expected = `a text, a number, or an object with one of "key", "below", "after" and "column"`
	if n.Kind() != syntax.Object {
		return n.Mismatch(expected)
	}
	if err := fillMembers(reflect.ValueOf(f).Elem(), n); err != nil {
		return err
	}
	if f.IsConstant() || len(f.Key+f.Below+f.After+f.Column) > max(len(f.Key), len(f.Below), len(f.After),
		len(f.Column)) {
		return n.Mismatch(expected)
	}
	return nil
}

func fillChoice[T ~string](into *T, n syntax.Node, choices []T) error {
	names := make([]string, len(choices))
	for i, choice := range choices {
		if names[i] = string(choice); n.Is(names[i]) {
			*into = choice
			return nil
		}
	}
	return n.Mismatch("one of " + syntax.QuoteAll(names))
}

// scalarText returns a text, or a number as it is spelt, and else "".
func scalarText(n syntax.Node) string {
	switch {
	case n.IsNumber():
		return string(n.Spelling())
	case n.Kind() == syntax.String:
		return n.Text()
	}
	return ""
}
