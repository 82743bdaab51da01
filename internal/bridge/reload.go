package bridge

import (
	"crypto/tls"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"spillway/config"
	"spillway/internal/adviser"
	"spillway/internal/call"
)

// The keys that a reload applies.
var (
	layoutKey   = regexp.MustCompile(`^ali(_database\.links)?\[.*\]\.layout$`)
	adviceKey   = regexp.MustCompile(`^(procedure|history|profiles|device_location|map|near)\.`)
	outputKey   = regexp.MustCompile(`^cad\[`)
	presetKey   = regexp.MustCompile(`^text\.presets\[`)
	positionKey = regexp.MustCompile(`^sip\.positions\[`)
	sipTLSKey   = regexp.MustCompile(`^sip\.tls\.`)
	httpTLSKey  = regexp.MustCompile(`^http\.tls\.`)
	sipDoorKey  = regexp.MustCompile(`^sip\.(listen|answer$)`) // positions and certificates are checked against these
)

// Reload reads the configuration again, and applies its layouts, procedure, look-ups, presets, outputs,
// positions and certificates. It returns the other keys that have changed. After an error nothing has.
func (d *Daemon) Reload() (restartNeeded []string, err error) {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	if d.stops == nil {
		return nil, errors.New("the daemon is stopping")
	}
	restartNeeded, err = d.reload()
	if err != nil {
		d.board.Set("config", fmt.Errorf("the reload failed, so the last good settings stand: %s", strings.ReplaceAll(err.Error(), "\n", "; ")))
		return nil, err
	}
	var outstanding error
	if len(restartNeeded) > 0 {
		outstanding = fmt.Errorf("these have changed, and take a restart: %s", strings.Join(restartNeeded, ", "))
	}
	d.board.Set("config", outstanding)
	d.log.Info("reloaded")
	return restartNeeded, nil
}

func (d *Daemon) reload() ([]string, error) {
	// First all that can fail.
	c, err := config.Load(d.started.Path)
	if err != nil {
		return nil, err
	}
	changed := c.Differences(d.config.Load())
	live := d.liveKeys(c)
	var sipTLS, httpTLS *tls.Config
	if slices.Contains(live, sipTLSKey) {
		sipTLS, err = c.SIP.TLS.Load()
	}
	if slices.Contains(live, httpTLSKey) && err == nil {
		httpTLS, err = c.HTTP.TLS.Load()
	}
	var enquirer *adviser.Enquirer
	advice := c.Adviser()
	if err == nil && (slices.ContainsFunc(changed, adviceKey.MatchString) || !d.adviser.Load().IsLoaded()) {
		if err = advice.Load(func(note string) { d.log.Warn(note) }); err == nil {
			enquirer, err = adviser.NewEnquirer(advice, d)
		}
	}
	if err == nil {
		err = d.replaceOutputs(c.CAD, func(name string) bool {
			return slices.ContainsFunc(changed, func(key string) bool { return strings.HasPrefix(key, "cad["+name+"].") })
		})
	}
	if err != nil {
		return nil, err
	}

	if d.config.Store(c); enquirer != nil {
		d.replaceAdviser(advice, enquirer)
	}
	d.replaceLayouts(c)
	if slices.Contains(live, positionKey) {
		d.sip.SetPositions(c.SIP.Positions)
	}
	if sipTLS != nil {
		d.sip.RenewCertificate(sipTLS)
	}
	if httpTLS != nil {
		d.httpTLS.Renew(httpTLS)
	}
	return slices.DeleteFunc(c.Differences(d.started), func(key string) bool {
		return slices.ContainsFunc(live, func(keys *regexp.Regexp) bool { return keys.MatchString(key) })
	}), nil
}

// liveKeys returns those of a configuration that can be applied to the daemon as it was started.
func (d *Daemon) liveKeys(c *config.Config) []*regexp.Regexp {
	live, was := []*regexp.Regexp{layoutKey, adviceKey, outputKey, presetKey}, d.started
	if was.SIP != nil && c.SIP != nil && !slices.ContainsFunc(c.Differences(was), sipDoorKey.MatchString) {
		if len(was.SIP.Positions) > 0 {
			live = append(live, positionKey)
		}
		if was.SIP.TLS != nil && c.SIP.TLS != nil {
			live = append(live, sipTLSKey)
		}
	}
	if d.httpTLS != nil && c.HTTP != nil && c.HTTP.TLS != nil {
		live = append(live, httpTLSKey)
	}
	return live
}

func (d *Daemon) replaceAdviser(a *adviser.Adviser, enquirer *adviser.Enquirer) {
	d.adviser.Store(a)
	d.hub.consult(func(now call.Moment) {
		enquirer, d.hub.enquirer = d.hub.enquirer, enquirer
		d.hub.tracker.ReviewBy(a.Review)
		d.hub.apply(now, call.Reconsider{Unfinished: true})
	})
	enquirer.Close() // the old one
	d.board.Set("map", nil)
	d.board.Set("profiles", nil)
}

func (d *Daemon) replaceLayouts(c *config.Config) {
	var lines []config.Line
	for _, l := range c.ALI {
		lines = append(lines, l.Line)
	}
	if c.Database != nil {
		lines = append(lines, c.Database.Links...)
	}
	for _, l := range d.links {
		if i := slices.IndexFunc(lines, func(line config.Line) bool { return line.Name == l.Name }); i >= 0 {
			l.readBy(lines[i].Layouts())
		}
	}
}
