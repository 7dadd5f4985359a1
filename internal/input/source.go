package input

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/onmatch/onmatch/kernel"
)

const (
	bufferBytes = 64 << 10
	// The look-ahead that settles a doubt, such as 1,234 or 01/02/2024.
	aheadLines = 100_000
	aheadBytes = 16 << 20
)

// foreignFormats are the first bytes of files that get mistaken for tables.
var foreignFormats = map[string]string{
	"PK\x03\x04":       "a zip archive, such as .xlsx or .npz",
	"\xd0\xcf\x11\xe0": "an Excel workbook",
	"PAR1\x15":         "a Parquet file",
	"\x28\xb5\x2f\xfd": "compressed with zstd",
	"\xfd7zXZ":         "compressed with xz",
}

type line struct {
	text   string
	number int
	err    error
}

// A source yields the lines of a file as UTF-8, whatever its compression,
// encoding and line ends.
type source struct {
	File
	bytes  *bufio.Reader
	closer io.Closer
	// live marks a stream, whose next line may not exist until this one is answered.
	live bool

	ahead      []line
	aheadSize  int
	buffer     []byte
	lineNumber int
	afterCR    bool
	warned1252 bool
}

func open(f File) (*source, error) {
	s := &source{File: f, closer: io.NopCloser(nil)}
	reader := f.Reader
	if reader == nil {
		file, err := os.Open(f.Path)
		if err != nil {
			return nil, s.readError(err)
		}
		reader, s.closer = file, file
	}
	if f.Through != nil {
		reader = f.Through(reader)
	}
	s.bytes = bufio.NewReaderSize(reader, bufferBytes)
	if err := s.decode(); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *source) close() {
	_ = s.closer.Close() // nothing was written, so nothing can be lost
}

func (s *source) readError(err error) error {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return s.invalidf("the file is cut short")
	}
	return fmt.Errorf("%w: %s: %w", kernel.ErrInvalid, s.Path, err)
}

// head returns the first bytes. It waits only for two, which any line has.
func (s *source) head() string {
	_, _ = s.bytes.Peek(2) // a failure comes back with the first line
	head, _ := s.bytes.Peek(min(s.bytes.Buffered(), 8))
	return string(head)
}

func (s *source) isNPY() bool { return strings.HasPrefix(s.head(), npyMagic[:2]) }

func (s *source) decode() error {
	if strings.HasPrefix(s.head(), "\x1f\x8b") {
		unzipped, err := gzip.NewReader(s.bytes)
		if err != nil {
			return s.readError(err)
		}
		s.bytes = bufio.NewReaderSize(unzipped, bufferBytes)
	}
	head := s.head()
	for magic, format := range foreignFormats {
		if strings.HasPrefix(head, magic) {
			return s.invalidf("the file is %s; save it as CSV or .npy", format)
		}
	}
	if s.isNPY() {
		return nil
	}
	enc := markedEncoding(head)
	if enc == nil && s.Encoding != "" {
		var err error
		if enc, err = htmlindex.Get(s.Encoding); err != nil {
			return s.invalidf("--encoding %q is unknown; try a name such as windows-1251, gbk or shift_jis", s.Encoding)
		}
	}
	if enc != nil && enc != unicode.UTF8 {
		s.bytes = bufio.NewReaderSize(enc.NewDecoder().Reader(s.bytes), bufferBytes)
	}
	return nil
}

// markedEncoding returns the encoding that a byte-order mark, or the zero byte
// of an ASCII letter in UTF-16, gives away.
func markedEncoding(head string) encoding.Encoding {
	switch {
	case len(head) < 2:
		return nil
	case strings.HasPrefix(head, "\xef\xbb\xbf"):
		return unicode.UTF8
	case strings.HasPrefix(head, "\xff\xfe\x00\x00"), strings.HasPrefix(head, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head[:2] == "\xff\xfe", head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// next returns the next line. At the end, its error is io.EOF.
func (s *source) next() line {
	if len(s.ahead) == 0 {
		return s.read()
	}
	l := s.ahead[0]
	s.ahead = s.ahead[1:]
	s.aheadSize -= len(l.text)
	return l
}

// peek returns the line that comes after i others, without using it up.
func (s *source) peek(i int) line {
	for len(s.ahead) <= i {
		l := s.read()
		s.ahead = append(s.ahead, l)
		s.aheadSize += len(l.text)
	}
	return s.ahead[i]
}

// upcoming yields the text of the lines to come, as far as is cheap and safe.
func (s *source) upcoming(yield func(string) bool) {
	for i := 0; !s.live && i < aheadLines && (i < len(s.ahead) || s.aheadSize < aheadBytes); i++ {
		if l := s.peek(i); l.err != nil || !yield(l.text) {
			return
		}
	}
}

func (s *source) read() line {
	s.buffer = s.buffer[:0]
	length := 0
	for ended := false; !ended; {
		var piece []byte
		var err error
		piece, ended, err = s.readPiece()
		switch {
		case errors.Is(err, io.EOF) && length == 0:
			return line{err: io.EOF}
		case errors.Is(err, io.EOF):
			ended = true
		case err != nil:
			return line{err: s.readError(err)}
		}
		if length += len(piece); length <= MaxLineBytes {
			s.buffer = append(s.buffer, piece...)
		} else if !s.live {
			return line{err: s.tooLong(s.lineNumber + 1)}
		}
	}
	s.lineNumber++
	if length > MaxLineBytes {
		return line{number: s.lineNumber, err: RowError{s.tooLong(s.lineNumber)}}
	}
	return line{text: strings.TrimPrefix(s.toUTF8(s.buffer), "\ufeff"), number: s.lineNumber}
}

func (s *source) tooLong(number int) error {
	return s.errorf(kernel.ErrLimit, "line %d is longer than the limit of %d MiB", number, MaxLineBytes>>20)
}

// readPiece returns what is at hand of the current line. After a CR it does not
// wait to see whether an LF follows, since on a stream that could be for ever.
func (s *source) readPiece() (piece []byte, ended bool, err error) {
	if _, err := s.bytes.Peek(1); err != nil {
		return nil, false, err
	}
	piece, _ = s.bytes.Peek(s.bytes.Buffered())
	used := len(piece)
	if s.afterCR && piece[0] == '\n' {
		piece, used = nil, 1
	}
	s.afterCR = false
	for i, b := range piece {
		if b == '\n' || b == '\r' {
			piece, used, ended, s.afterCR = piece[:i], i+1, true, b == '\r'
			break
		}
	}
	_, err = s.bytes.Discard(used)
	return piece, ended, err
}

// toUTF8 reads the bytes that are not UTF-8 as Windows-1252. Another code page
// would change only how ids are spelt, so a warning is enough.
func (s *source) toUTF8(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	if !s.warned1252 {
		s.warned1252 = true
		s.warnf("line %d is not UTF-8 and was read as Windows-1252; --encoding names another encoding", s.lineNumber)
	}
	var text bytes.Buffer
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
		}
		text.WriteRune(r)
		raw = raw[size:]
	}
	return text.String()
}
