# The GPU learner's image. Its binary needs NVIDIA's driver, 580 or later, even to start, so
# actors use the CPU image.
#   docker build --file deploy/cuda.Dockerfile --build-arg CUDA_COMPUTE_CAP=80 --tag jssp-cuda .
FROM rust:1.95-slim-bookworm AS rust

FROM nvidia/cuda:13.0.1-devel-ubuntu24.04 AS build
# The oldest GPU to run on: 75 for a T4, 80 for an A100, 89 for an L4 and for all later ones.
ARG CUDA_COMPUTE_CAP=80
ENV RUSTUP_HOME=/usr/local/rustup CARGO_HOME=/usr/local/cargo PATH=/usr/local/cargo/bin:$PATH
COPY --from=rust /usr/local/rustup /usr/local/rustup
COPY --from=rust /usr/local/cargo /usr/local/cargo
WORKDIR /source
COPY . .
# From 90 up Candle would compile for that one architecture, such as sm_90a, and for no later GPU.
RUN CUDA_COMPUTE_CAP="$((CUDA_COMPUTE_CAP < 90 ? CUDA_COMPUTE_CAP : 89))" \
    cargo build --release --locked --package jssp --features cuda

FROM nvidia/cuda:13.0.1-runtime-ubuntu24.04
COPY --from=build /source/target/release/jssp /usr/local/bin/jssp
COPY deploy/sweeps /usr/share/jssp/sweeps
USER 65532:65532
ENTRYPOINT ["jssp"]
