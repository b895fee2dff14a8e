# docker build --file envs/Dockerfile --tag netdesign .
FROM python:3.11-bookworm
WORKDIR /netdesign
COPY . .
RUN make install
CMD ["make"]
