package settings

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/trace"
)

// Deployment is the flags that say which servers there are, and what their configurations said.
type Deployment struct {
	// Config is that of --server-config, and ShieldConfig that of --shield-config, once the sweep has been made.
	Config, ShieldConfig *nginxconf.Config
	// Warnings name what the configurations do that is not modelled.
	Warnings []string

	flags                                    *pflag.FlagSet
	servers                                  []harness.Server
	edges                                    harness.Edges
	shield                                   harness.Shield
	configPath, zone, shieldPath, shieldZone string
}

func bindDeployment(flags *pflag.FlagSet) *Deployment {
	d := &Deployment{flags: flags, servers: []harness.Server{{}}}
	var names []string
	for _, model := range server.Models() {
		names = append(names, model.Name+"\t"+model.Summary)
	}
	Under(flags, Server, func() {
		Offer(flags.VarPF(List(&d.servers, harness.ParseServers, harness.Server.String),
			"server", "", "servers to model, with parameters after colons (nginx:inactive=1d); `replay servers` lists them"), names...)
		flags.StringVar(&d.configPath, "server-config", "", "an nginx configuration `file`, which gives the server, its size, its key and its log format")
		flags.StringVar(&d.zone, "zone", "", "the `name` of the cache to take from it, if it has several")
		flags.Var(ValueOf("caches", &d.edges, harness.ParseEdges, harness.Edges.String),
			"edges", "a cache for each log (files), for each value of edge (column), or some with a route (8:route=hash, client or random)")
		flags.Var(ValueOf("size", &d.shield.Size, harness.ParseCacheSize, harness.CacheSize.String), "shield-size", "put a cache of this size between the edges and the origin")
		Offer(flags.VarPF(Func("server", "", func(text string) error {
			parsed, err := harness.ParseServers(text)
			if err == nil {
				d.shield.Server = &parsed[0]
			}
			return err
		}), "shield-server", "", "the shield's server (default the edges')"), names...)
		Offer(flags.VarPF(Func("policy", "", func(text string) error {
			parsed, err := harness.ParsePolicies(text)
			if err == nil && len(parsed) > 1 {
				err = errors.New("a shield takes one policy")
			} else if err == nil {
				d.shield.Policy = parsed[0]
			}
			return err
		}), "shield-policy", "", "the shield's policy (default its server's own, or lru)"), policyWords()...)
		flags.StringVar(&d.shieldPath, "shield-config", "", "an nginx configuration `file` for the shield")
		flags.StringVar(&d.shieldZone, "shield-zone", "", "the `name` of the cache to take from that")
	})
	return d
}

// apply gives a sweep its servers and tiers, and the size and policy that follow from them where no flag gives those.
func (d *Deployment) apply(sweep *harness.Sweep) (err error) {
	given := d.flags.Changed
	if d.zone != "" && d.configPath == "" || d.shieldZone != "" && d.shieldPath == "" {
		return errors.New("--zone picks a cache of --server-config, and --shield-zone one of --shield-config; give that too")
	}
	sweep.Servers, sweep.Edges, d.Warnings = slices.Clone(d.servers), d.edges, nil
	if d.configPath != "" {
		if !given("server") {
			sweep.Servers = nil
		}
		if d.Config, sweep.Servers, err = d.configure(d.configPath, d.zone, sweep.Servers); err != nil {
			return err
		}
		if !given("cache-size") {
			sweep.CacheSizes = []harness.CacheSize{sizeOf(d.Config)}
		}
	}
	named := 0
	for _, listed := range sweep.Servers {
		if spec := server.Spec(listed); spec.Capacity() > 0 && given("cache-size") && len(sweep.Servers) == 1 {
			return fmt.Errorf("both --cache-size and %s give a size; leave one out", spec.Text())
		} else if spec.IsNamed() {
			named++
		}
	}
	if sweep.OnlyOwnEviction = named > 0 && !given("policy"); sweep.OnlyOwnEviction {
		own, _ := harness.ParsePolicies("own")
		if sweep.Policies = append(own, harness.DefaultSweep().Policies...); named == len(sweep.Servers) {
			sweep.Policies = own
		}
	}
	return d.applyShield(sweep)
}

func (d *Deployment) applyShield(sweep *harness.Sweep) error {
	if !slices.ContainsFunc([]string{"shield-size", "shield-server", "shield-policy", "shield-config"}, d.flags.Changed) {
		return nil
	}
	shield := d.shield
	if sweep.Shield = &shield; d.shieldPath == "" {
		return nil
	}
	var listed []harness.Server
	if shield.Server != nil {
		listed = append(listed, *shield.Server)
	}
	config, configured, err := d.configure(d.shieldPath, d.shieldZone, listed)
	if err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), "--zone", "--shield-zone"))
	}
	d.ShieldConfig = config
	if shield.Server = &configured[0]; !d.flags.Changed("shield-size") && server.Spec(configured[0]).Capacity() == 0 {
		shield.Size = sizeOf(config)
	}
	return nil
}

// configure puts a configuration beneath each nginx among some servers, or beneath one if there are none.
func (d *Deployment) configure(path, zone string, servers []harness.Server) (*nginxconf.Config, []harness.Server, error) {
	config, err := nginxconf.Load(path, zone)
	if err != nil {
		return nil, nil, err
	}
	if d.Warnings = append(d.Warnings, config.Warnings...); len(servers) == 0 {
		servers, _ = harness.ParseServers("nginx")
	}
	locations := locationsOf(config)
	for i, listed := range servers {
		if spec := server.Spec(listed); spec.Model().Name == "nginx" {
			if spec, err = spec.Within(locations); err != nil {
				return nil, nil, fmt.Errorf("%s: %w", path, err)
			}
			servers[i] = harness.Server(spec)
		}
	}
	return config, servers, nil
}

// locationsOf joins the locations that have the same settings.
func locationsOf(config *nginxconf.Config) server.Locations {
	var joined server.Locations
	indices := make([]int, len(config.Locations))
	for i, location := range config.Locations {
		settings := slices.Concat(config.Parameters, location.Parameters)
		has := func(name string) bool {
			return slices.ContainsFunc(settings, func(setting string) bool { return strings.HasPrefix(setting, name+"=") })
		}
		if has("slice") && has("proxy_cache_valid") && !has("proxy_cache_valid_206") {
			settings = append(settings, "proxy_cache_valid_206=off")
		}
		if indices[i] = slices.IndexFunc(joined.Settings, func(known []string) bool { return slices.Equal(known, settings) }); indices[i] < 0 {
			indices[i], joined.Settings = len(joined.Settings), append(joined.Settings, settings)
		}
		joined.Names += fmt.Sprintln(location.Name, settings)
	}
	joined.Of = func(object string) int { return indices[config.Locate(object)] }
	return joined
}

func sizeOf(config *nginxconf.Config) harness.CacheSize {
	typed := "unlimited"
	if config.MaxSize > 0 {
		typed = strconv.FormatInt(config.MaxSize, 10)
		for i, unit := range []string{"KiB", "MiB", "GiB", "TiB"} {
			if shift := 10 * (i + 1); config.MaxSize%(1<<shift) == 0 {
				typed = strconv.FormatInt(config.MaxSize>>shift, 10) + unit
			}
		}
	}
	size, _ := harness.ParseCacheSize(typed) // it is a number of bytes
	return size
}

// Reading returns the options for the logs that some arguments name, with what the servers say where no flag does.
func (d *Deployment) Reading(options trace.Options, paths []string) trace.Options {
	options.EdgesFromFiles = server.Routing(d.edges).IsByFile()
	if d.Config == nil {
		return options
	}
	if options.Format == "" {
		options.LogFormat = cmp.Or(options.LogFormat, d.Config.LogFormatOf(paths))
	}
	options.Query = cmp.Or(options.Query, d.Config.Query)
	options.Subrequests = options.Subrequests || d.Config.LogsSubrequests
	return options
}
