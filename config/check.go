package config

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/api"
	"spillway/internal/form"
	"spillway/internal/lookup"
	"spillway/internal/textfile"
	"spillway/internal/words"
)

// checker finds the mistakes that take more than one value to see. It skips values that are unset
// because they were wrong already.
type checker struct {
	*form.Reader
	overridden map[string]string
	claims     map[string]string // the key that first used each name, port or path
}

func check(c *Config, w *form.Reader, overridden map[string]string) {
	k := checker{w, overridden, map[string]string{}}
	if info, err := os.Stat(c.DataDir); err == nil && !info.IsDir() {
		k.wrong("data_dir", "is a file: name a folder")
	}
	for i := range c.ALI {
		k.link(fmt.Sprintf("ali[%d]", i), &c.ALI[i].Line)
	}
	if c.Database != nil {
		k.database(c.Database)
	}
	for i, output := range c.CAD {
		k.output(fmt.Sprintf("cad[%d]", i), output, c.DataDir)
	}
	if c.SIP != nil {
		k.sip(c.SIP)
	}
	if utf8.RuneCountInString(c.TTY.Greeting) > api.MaxMessage {
		k.wrong("tty.greeting", "is too long: keep it to %d characters", api.MaxMessage)
	}
	k.text(&c.Text, c.SIP)
	k.advice(c)
	if c.HTTP != nil && c.HTTP.Listen != "" {
		k.http(c.HTTP)
	}
}

// mistakesOf returns the mistakes already found within a section.
func (k checker) mistakesOf(key string) (found Mistakes) {
	for _, m := range k.Mistakes {
		if strings.Contains(m.Text, key+".") {
			found = append(found, m)
		}
	}
	return found
}

func (k checker) wrong(key, format string, args ...any) {
	m := Mistake{Source: k.Source, Line: k.Line(key), Text: key + " " + fmt.Sprintf(format, args...)}
	if variable := k.overridden[key]; variable != "" {
		m.Source, m.Line = variable, 0
	}
	k.Mistakes = append(k.Mistakes, m)
}

// claim finds two settings that cannot share a value.
func (k checker) claim(key, kind, value string) {
	if first := k.claims[kind+value]; first != "" && value != "" {
		k.wrong(key, "is %q, as %s is: give each its own", value, first)
		return
	}
	k.claims[kind+value] = key
}

// listen finds two listeners that want one port. One on every address wants it on each.
func (k checker) listen(key, network, address string) {
	host, port, err := net.SplitHostPort(strings.Replace(address, "localhost", "127.0.0.1", 1))
	if err != nil || port == "0" {
		return
	}
	if net.ParseIP(host).IsUnspecified() {
		host = "*"
	}
	rivals := []string{host, "*"}
	if host == "*" {
		rivals = []string{"some"}
	}
	for _, rival := range rivals {
		if first := k.claims[network+rival+port]; first != "" {
			k.wrong(key, "wants port %s, as %s does: give each its own", port, first)
			return
		}
	}
	k.claims[network+host+port], k.claims[network+"some"+port] = key, key
}

func (k checker) database(d *Database) {
	if d.Links != nil && (len(d.Links) == 0 || len(d.Links) > lookup.MaxLinks) {
		k.wrong("ali_database.links", "has %d links: list from 1 to %d", len(d.Links), lookup.MaxLinks)
	}
	for i := range d.Links {
		k.link(fmt.Sprintf("ali_database.links[%d]", i), &d.Links[i])
	}
}

func (k checker) link(key string, link *Line) {
	k.claim(key+".name", "link", link.Name)
	k.port(key, link.Port)
	link.layout = k.layout(key, link.Layout)
}

func (k checker) port(key string, port drivers.Port) {
	if address, listens := strings.CutPrefix(port.Address.String(), "tcp-listen://"); listens {
		k.listen(key+".port", "tcp", address)
	} else {
		k.claim(key+".port", "port", address)
	}
}

func (k checker) layout(key, name string) *ali.Layout {
	if name == "" {
		return nil
	}
	layout, err := LoadLayout(name, k.Dir)
	if err != nil {
		k.wrong(key+".layout", "%v", err)
	}
	return layout
}

var hostName = regexp.MustCompile(`^[\w-]+(\.[\w-]+)*\.?$`)

func (k checker) http(settings *api.Settings) {
	host, port, err := net.SplitHostPort(settings.Listen)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		k.wrong("http.listen", "is %q: write an address and a port, like 127.0.0.1:8911", settings.Listen)
		return
	}
	if host == "" {
		settings.Listen = "127.0.0.1:" + port
	}
	lacks := words.Join(" and ", words.If(!settings.SignIn, "no sign-in"), words.If(settings.TLS == nil, "no TLS"))
	if !api.IsLoopback(settings.Listen) && lacks != "" {
		mend := words.Join(", and ", words.If(!settings.SignIn, "set http.sign_in to true"), words.If(settings.TLS == nil, "give http.tls a certificate and a key"))
		k.wrong("http.listen", "is %q, which would show callers' records to the network with %s: write 127.0.0.1:%s, or %s", settings.Listen, lacks, port, mend)
	} else {
		k.listen("http.listen", "tcp", settings.Listen)
	}
	if settings.TLS != nil && settings.TLS.Certificate != "" && settings.TLS.Key != "" {
		if _, err := settings.TLS.Load(); err != nil {
			k.wrong("http.tls", "cannot be used: %v", err)
		}
	}
	for i, name := range settings.Hosts {
		if _, err := netip.ParseAddr(strings.Trim(name, "[]")); err != nil && !hostName.MatchString(name) {
			k.wrong(fmt.Sprintf("http.hosts[%d]", i), "is %q: write a name or an address alone, like spillway.psap.example", name)
		}
	}
}

// LoadLayout returns the built-in layout of that name, or else the one in that file. A relative
// path starts from dir.
func LoadLayout(name, dir string) (*ali.Layout, error) {
	if layout := ali.LayoutNamed(name); layout != nil {
		return layout, nil
	}
	path := form.Resolve(dir, name)
	if _, err := os.Stat(path); err != nil && !strings.ContainsAny(name, `./\`) {
		var names []string
		for _, layout := range ali.Layouts() {
			names = append(names, layout.Name())
		}
		return nil, fmt.Errorf("%q is no built-in layout: write %s", name, form.Either(append(names, "the path of a layout file")))
	}
	text, err := textfile.Read(path, form.MaxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	layout, err := ali.ParseLayout(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return layout, nil
}
