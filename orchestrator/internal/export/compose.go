package export

import (
	"cmp"
	"fmt"

	"sigs.k8s.io/yaml"
)

// object is a mapping of a Compose file.
type object = map[string]any

// The network inside has no way out. Only the services that need one are on the other.
const inside, outside = "lab", "outside"

func (s *stack) compose() ([]byte, error) {
	services, networks := object{}, object{inside: object{"internal": true, "labels": s.labels(nil)}}
	for _, v := range s.services {
		o := s.composeService(v)
		if o["networks"] = []string{inside}; v.outside || v.published > 0 {
			o["networks"], networks[outside] = []string{inside, outside}, object{"labels": s.labels(nil)}
		}
		services[v.name] = o
	}
	// Older versions of docker stack deploy need the version.
	return yaml.Marshal(object{"version": "3.8", "services": services, "networks": networks})
}

func (s *stack) composeService(v *service) object {
	env, deploy := map[string]string{}, object{}
	for name, value := range v.env {
		env[name] = literal(value)[0]
	}
	if v.token != "" {
		env[v.token] = "${" + TokenVariable + ":?set it to a secret of at least 16 characters}"
	}
	o := object{"image": cmp.Or(v.image, s.Image), "labels": s.labels(map[string]string{serviceLabel: v.name})}
	if v.image == "" {
		o["command"], o["user"] = literal(v.args...), fmt.Sprintf("%d:%d", v.uid, v.gid)
		o["read_only"], o["cap_drop"] = true, []string{"ALL"}
	} else if v.entrypoint != nil {
		o["entrypoint"] = literal(v.entrypoint...)
	}
	if v.machine != "" {
		deploy["placement"] = object{"constraints": []string{"node.hostname == " + v.machine}}
	}
	if s.Engine == Swarm {
		// There is one task to find, so a virtual address would only add a hop.
		deploy["endpoint_mode"], deploy["labels"] = "dnsrr", s.labels(nil)
		deploy["restart_policy"] = object{"condition": "any", "delay": "1s"}
	} else {
		o["restart"] = "unless-stopped"
	}
	switch {
	case v.published == 0:
	case s.Engine == Swarm:
		o["ports"] = []object{{"target": v.port, "published": v.published, "mode": "host"}}
	default:
		o["ports"] = []string{fmt.Sprintf("127.0.0.1:%d:%d", v.published, v.port)}
	}
	if v.devices != nil {
		o["devices"] = literal(v.devices...)
	}
	if job := v.job; job != nil {
		env[ShardVariable] = fmt.Sprintf("{{.Task.Slot}}/%d", job.Shards)
		o["volumes"] = []object{{"type": "bind", "source": literal(job.Folder)[0], "target": SweepFolder}}
		deploy["mode"], deploy["replicas"] = "replicated-job", job.Shards
		deploy["restart_policy"] = object{"condition": "on-failure", "max_attempts": retries}
	}
	if len(env) > 0 {
		o["environment"] = env
	}
	if len(deploy) > 0 {
		o["deploy"] = deploy
	}
	return o
}
