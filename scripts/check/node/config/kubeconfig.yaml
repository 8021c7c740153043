apiVersion: v1
kind: Config
clusters:
  - name: node
    cluster: {server: "https://127.0.0.1:6443", certificate-authority: "@node@/api.crt"}
users:
  - name: admin
    user: {token: "@admin_token@"}
contexts:
  - name: node
    context: {cluster: node, user: admin}
current-context: node
