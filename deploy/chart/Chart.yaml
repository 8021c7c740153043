apiVersion: v2
name: jssp
description: A jssp sweep or training run, with a learner and a pool of actors
type: application
version: 0.1.0
kubeVersion: ">=1.31.0-0"
