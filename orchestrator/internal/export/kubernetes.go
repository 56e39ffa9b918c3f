package export

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	apps "k8s.io/api/apps/v1"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/yaml"
)

// secretKey is that of the token, in a Secret that the user makes.
const secretKey = "token"

func (s *stack) secretName() string { return s.lab + "-token" }

func (s *stack) kubernetes() (file []byte, err error) {
	for _, v := range s.services {
		for _, o := range s.objects(v) {
			document, err := yaml.Marshal(o)
			if err != nil {
				return nil, err
			}
			file = append(append(file, "---\n"...), document...)
		}
	}
	return file, nil
}

func (s *stack) objects(v *service) []any {
	labels := s.labels(map[string]string{serviceLabel: v.name})
	name := meta.ObjectMeta{Name: s.dnsName(v.name), Labels: labels}
	pod := core.PodTemplateSpec{ObjectMeta: meta.ObjectMeta{Labels: labels}, Spec: s.pod(v)}
	if v.job != nil {
		return []any{indexedJob(name, pod, v.job)}
	}
	all := []any{apps.Deployment{
		TypeMeta: meta.TypeMeta{APIVersion: apps.SchemeGroupVersion.String(), Kind: "Deployment"}, ObjectMeta: name,
		Spec: apps.DeploymentSpec{
			Replicas: new(int32(1)), Selector: &meta.LabelSelector{MatchLabels: labels}, Template: pod,
			// Two pods of one node would take its place from each other.
			Strategy: apps.DeploymentStrategy{Type: apps.RecreateDeploymentStrategyType},
		},
	}}
	if v.port == 0 {
		return all
	}
	port := core.ServicePort{Port: int32(v.port)}
	port.TargetPort.IntVal = port.Port
	return append(all, core.Service{
		TypeMeta: meta.TypeMeta{APIVersion: core.SchemeGroupVersion.String(), Kind: "Service"}, ObjectMeta: name,
		Spec: core.ServiceSpec{Selector: labels, Ports: []core.ServicePort{port}},
	})
}

func (s *stack) pod(v *service) core.PodSpec {
	c := core.Container{
		Name: v.name, Image: cmp.Or(v.image, s.Image), Command: literal(v.entrypoint...), Args: literal(v.args...),
		// For the tag latest the default is to pull, which an image that was loaded does not allow.
		ImagePullPolicy: core.PullIfNotPresent,
	}
	for _, name := range slices.Sorted(maps.Keys(v.env)) {
		c.Env = append(c.Env, core.EnvVar{Name: name, Value: literal(v.env[name])[0]})
	}
	if v.token != "" {
		token := &core.SecretKeySelector{LocalObjectReference: core.LocalObjectReference{Name: s.secretName()}, Key: secretKey}
		c.Env = append(c.Env, core.EnvVar{Name: v.token, ValueFrom: &core.EnvVarSource{SecretKeyRef: token}})
	}
	if v.port != 0 {
		c.Ports = []core.ContainerPort{{ContainerPort: int32(v.port)}}
	}
	if v.image == "" {
		c.SecurityContext = confinement(v)
	}
	pod := core.PodSpec{Containers: []core.Container{c}, AutomountServiceAccountToken: new(false), EnableServiceLinks: new(false)}
	if v.machine != "" {
		pod.NodeSelector = map[string]string{core.LabelHostname: v.machine}
	}
	for i, device := range v.devices {
		mount(&pod, fmt.Sprint("device-", i), device, core.VolumeSource{HostPath: &core.HostPathVolumeSource{Path: device}})
	}
	return pod
}

func confinement(v *service) *core.SecurityContext {
	c := &core.SecurityContext{RunAsUser: new(int64(v.uid)), RunAsGroup: new(int64(v.gid)), ReadOnlyRootFilesystem: new(true)}
	if v.devices != nil {
		// Without a device plug-in, nothing less opens a device of the host.
		c.Privileged = new(true)
		return c
	}
	c.RunAsNonRoot, c.AllowPrivilegeEscalation = new(v.uid != 0), new(false)
	c.Capabilities = &core.Capabilities{Drop: []core.Capability{"ALL"}}
	c.SeccompProfile = &core.SeccompProfile{Type: core.SeccompProfileTypeRuntimeDefault}
	return c
}

func mount(pod *core.PodSpec, name, at string, source core.VolumeSource) {
	pod.Volumes = append(pod.Volumes, core.Volume{Name: name, VolumeSource: source})
	pod.Containers[0].VolumeMounts = append(pod.Containers[0].VolumeMounts, core.VolumeMount{Name: name, MountPath: at})
}

func indexedJob(name meta.ObjectMeta, pod core.PodTemplateSpec, job *Job) batch.Job {
	source := core.VolumeSource{HostPath: &core.HostPathVolumeSource{Path: job.Folder, Type: new(core.HostPathDirectory)}}
	if job.Claim != "" {
		source = core.VolumeSource{PersistentVolumeClaim: &core.PersistentVolumeClaimVolumeSource{ClaimName: job.Claim}}
		pod.Spec.SecurityContext = &core.PodSecurityContext{FSGroup: new(int64(job.GID))}
	}
	mount(&pod.Spec, "sweep", SweepFolder, source)
	pod.Spec.RestartPolicy = core.RestartPolicyNever
	c := &pod.Spec.Containers[0]
	c.Args = append(c.Args, fmt.Sprintf("$(JOB_COMPLETION_INDEX)/%d", job.Shards))
	shards := int32(job.Shards)
	return batch.Job{
		TypeMeta: meta.TypeMeta{APIVersion: batch.SchemeGroupVersion.String(), Kind: "Job"}, ObjectMeta: name,
		Spec: batch.JobSpec{
			CompletionMode: new(batch.IndexedCompletion), Completions: &shards, Parallelism: &shards,
			BackoffLimit: new(retries * shards), Template: pod,
		},
	}
}
