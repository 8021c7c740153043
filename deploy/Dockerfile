# The CPU image, for actors, CPU learners and sweeps. From the repository's root:
#   docker build --file deploy/Dockerfile --tag jssp .
FROM rust:1.95-slim-bookworm AS build
# deploy/collect puts curl in the image. Debian keeps only its newest version, so none is pinned.
# hadolint ignore=DL3008
RUN command -v curl || { apt-get update && apt-get install --yes --no-install-recommends curl && rm -rf /var/lib/apt/lists/*; }
WORKDIR /source
COPY . .
RUN cargo build --release --locked --package jssp && deploy/collect target/release/jssp /image

FROM scratch
COPY --from=build /image /
COPY deploy/sweeps /usr/share/jssp/sweeps
USER 65532:65532
ENTRYPOINT ["jssp"]
