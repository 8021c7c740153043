apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
containerRuntimeEndpoint: unix:///run/containerd/containerd.sock
# Only the node's own network namespace can reach the kubelet.
authentication: {anonymous: {enabled: true}, webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
cgroupDriver: cgroupfs
cgroupRoot: /@cgroup@
systemReserved: {cpu: "@reserved_cpus@"}
clusterDNS: ["@NODE_ADDRESS@"]
clusterDomain: cluster.local
resolvConf: ""
volumePluginDir: /run/volume-plugins
failSwapOn: false
oomScoreAdj: 0
# A nearly full disk must not evict pods, or delete images that cannot be pulled again.
evictionHard: {memory.available: 100Mi}
imageGCHighThresholdPercent: 100
