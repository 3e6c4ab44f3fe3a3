// Package parquetschema builds Parquet schemas whose columns keep their order,
// where parquet.Group would sort them by name.
package parquetschema

import (
	"reflect"

	"github.com/parquet-go/parquet-go"
)

// Columns is a flat schema under construction.
type Columns struct{ fields []parquet.Field }

// Add appends a column.
func (c *Columns) Add(name string, node parquet.Node) { c.fields = append(c.fields, field{node, name}) }

// Schema returns the schema, for writing rows or columns but not Go structs.
func (c *Columns) Schema(name string) *parquet.Schema {
	return parquet.NewSchema(name, group{fields: c.fields})
}

type group struct {
	parquet.Group
	fields []parquet.Field
}

func (g group) Fields() []parquet.Field { return g.fields }

type field struct {
	parquet.Node
	name string
}

func (f field) Name() string                    { return f.name }
func (field) Value(reflect.Value) reflect.Value { return reflect.Value{} }
