package lang

import (
	"bytes"
	"fmt"

	"github.com/hashicorp/hcl/v2/hclwrite"

	"trunklab/internal/textfile"
	"trunklab/orchestrator/internal/lang/expr"
)

// Format returns a file in HCL's usual layout. Only its syntax has to be right.
// The result is UTF-8, and keeps a UTF-8 byte-order mark and Windows line ends.
func Format(name string, data []byte) ([]byte, error) {
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is larger than %d MiB, so it is no lab", name, maxFileSize>>20)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if _, diags := expr.ParseFile(text, name); diags.HasErrors() {
		return nil, diags
	}
	text = hclwrite.Format(text)
	if text = bytes.TrimRight(text, " \t\n"); len(text) > 0 {
		text = append(text, '\n')
	}
	if bytes.Contains(data, []byte("\r\n")) || bytes.Contains(data, []byte("\r\x00\n")) {
		text = bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))
	}
	if mark := []byte("\ufeff"); bytes.HasPrefix(data, mark) {
		text = append(mark, text...)
	}
	return text, nil
}
