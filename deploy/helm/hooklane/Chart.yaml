apiVersion: v2
name: hooklane
description: A self-hosted service that sends webhooks for your applications
type: application
version: 0.3.0
appVersion: 0.3.0
kubeVersion: '>=1.23.0-0'
