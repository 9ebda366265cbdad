// The servers of conda-forge that these tests run. Each function installs its program, once, and gives its path.
import { installFromConda } from '../../support/cache.js';

export const gitea = () => installFromConda('gitea-1.25', 'bin/gitea', ['gitea=1.25', 'git']);
export const etcd = () => installFromConda('etcd-3', 'bin/etcd', ['etcd=3']);
export const kubeApiserver = () =>
  installFromConda('kubernetes-1.34', 'bin/kube-apiserver', ['kubernetes-server=1.34']);
