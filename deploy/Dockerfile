# deploy/up prepares this image's context: the two static programs in bin, and
# an empty folder.
FROM scratch
COPY bin/ /usr/local/bin/
# A new volume takes the owner of the folder that it is mounted on.
COPY --chown=65532:65532 empty /state
COPY --chown=65532:65532 empty /tmp
ENV PATH=/usr/local/bin LUDOLPH_STATE=/state
USER 65532:65532
WORKDIR /tmp
EXPOSE 31415 31418
CMD ["coordinator", "--help"]
