package arrowfile

import (
	"os"

	"github.com/apache/arrow/go/v17/arrow/ipc"
)

// Columns names the columns of an Arrow file, or none if it cannot be read.
func Columns(path string) (names []string) {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	reader, err := ipc.NewFileReader(file)
	if err != nil {
		return nil
	}
	for _, field := range reader.Schema().Fields() {
		names = append(names, field.Name)
	}
	return names
}
