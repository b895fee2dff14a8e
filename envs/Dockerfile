# docker build --file envs/Dockerfile --tag netdesign .
# docker run --volume netdesign-runs:/netdesign/runs netdesign
FROM python:3.11-bookworm
WORKDIR /netdesign
# The dependencies come before the source, so that an edit does not install them again.
COPY envs/requirements.txt envs/requirements.txt
RUN python -m venv .venv && .venv/bin/python -m pip install --no-cache-dir --requirement envs/requirements.txt
COPY . .
RUN make install
ENV PATH="/netdesign/.venv/bin:$PATH"
VOLUME /netdesign/runs
CMD ["make"]
