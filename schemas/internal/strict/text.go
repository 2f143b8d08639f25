package strict

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// decodeText returns the file as UTF-8 with Unix line ends, plain spaces and no byte-order mark. A byte that is not text
// becomes U+FFFD, which does no harm in a comment and is refused anywhere else.
func decodeText(data []byte) (string, error) {
	decoded, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data)
	if err != nil {
		return "", Errorf("", "cannot decode the text (%v); save it as UTF-8", err)
	}
	text := strings.TrimLeft(strings.ToValidUTF8(string(decoded), "\ufffd"), "\ufeff") // after its mark, UTF-8 passes unchecked
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(text)
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", Errorf("", "line %d holds bytes that are not text; save it as UTF-8", lineAt(text, i))
	}
	return text, nil
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }

// quoteNumbers puts every bare word of a TOML or JSON text that starts like a number into quotes, so that the
// parser hands 1d-3, 010 and a 64-bit seed over as they were written. It also checks the depth and the
// size, because the TOML parser builds a whole expression before anyone can look at it.
func quoteNumbers(text string) (string, error) {
	var out strings.Builder
	depth, values := 0, 0
	for i := 0; i < len(text); {
		token := text[i : i+tokenLength(text[i:])]
		switch token {
		case "[", "{":
			values++
			depth++
			if depth > MaxDepth {
				return "", Errorf("", "line %d is nested deeper than the limit of %d levels", lineAt(text, i), MaxDepth)
			}
		case "]", "}":
			depth--
		case ",":
			values++
		}
		if !strings.ContainsAny(token[:1], `"'#`) && !isNumeric(token) {
			values += strings.Count(token, ".") // the parts of a dotted key
		}
		if values > MaxValues {
			return "", tooManyValues("")
		}
		i += len(token)
		if isNumeric(token) {
			token = `"` + token + `"`
		}
		out.WriteString(token)
	}
	return out.String(), nil
}

func isNumeric(token string) bool {
	digits := strings.TrimLeft(token, "+-.")
	return digits != "" && '0' <= digits[0] && digits[0] <= '9' ||
		strings.EqualFold(digits, "nan") || strings.EqualFold(digits, "inf") || digits == "Infinity"
}

// tokenLength returns the length of the string, comment, word or single byte at the start of text.
func tokenLength(text string) int {
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		if strings.HasPrefix(text, quote) {
			return stringLength(text, quote)
		}
	}
	end := 0
	if text[0] == '#' {
		end = strings.IndexByte(text, '\n')
	} else if text[0] != ':' { // a colon belongs to a word only inside it, as in 01:00:00
		end = strings.IndexFunc(text, func(r rune) bool {
			return !strings.ContainsRune("+-._:", r) && (r < '0' || r > '9') && (r|0x20 < 'a' || r|0x20 > 'z')
		})
	}
	if end < 0 {
		return len(text)
	}
	return max(end, 1)
}

func stringLength(text, quote string) int {
	for i := len(quote); i < len(text); i++ {
		if text[i] == '\\' && quote[0] == '"' {
			i++
		} else if strings.HasPrefix(text[i:], quote) {
			end := i + len(quote)
			for len(quote) == 3 && end < len(text) && text[end] == quote[0] { // """a"""" ends with a quote of its own
				end++
			}
			return end
		}
	}
	return len(text)
}

var decimalComma = regexp.MustCompile(`[:=]\s*([+-]?\d+),(\d+)`)

// syntaxError quotes the line, which shows the key even where the parser cannot name it.
func syntaxError(key, text string, line int, cause string) error {
	lines := strings.SplitN(text, "\n", line+1)
	source := strings.TrimSpace(lines[min(line, len(lines))-1])
	if m := decimalComma.FindStringSubmatch(source); m != nil {
		cause = fmt.Sprintf("got %.40q; %s", m[1]+","+m[2], CommaRemedy(m[1], m[2]))
	}
	// The parser may stumble only on the line after the character.
	for _, text := range lines[max(min(line, len(lines))-2, 0):min(line, len(lines))] {
		if code, _, _ := strings.Cut(text, "#"); Lookalike(code) != "" {
			cause = Lookalike(code)
		}
	}
	return Errorf(key, "line %d (%.80q): %s", line, source, cause)
}

// CommaRemedy says what to write in place of two numbers with a comma between them.
func CommaRemedy(before, after string) string {
	return fmt.Sprintf("write %.20[1]s.%.20[2]s for one value or [%.20[1]s, %.20[2]s] for two", before, after)
}
