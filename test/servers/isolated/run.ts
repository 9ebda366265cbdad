// Installs the servers, and runs their tests where there is no network but loopback. Arguments go to vitest.
import { requireNamespace, runIsolated, vitestOf } from '../../support/namespace.js';
import { etcd, gitea, kubeApiserver } from './programs.js';

requireNamespace();
for (const install of [gitea, etcd, kubeApiserver]) install();
process.exitCode = runIsolated(vitestOf('servers/isolated'), {});
