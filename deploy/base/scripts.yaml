# deploy/render writes this file from chart/templates/scripts.yaml.
apiVersion: v1
kind: ConfigMap
metadata:
  name: jssp-scripts
  labels:
    app.kubernetes.io/name: jssp
    app.kubernetes.io/instance: "jssp"
data:
  run.sh: |
    #!/bin/sh
    # Runs `jssp` with these arguments, in the first run directory that accepts the settings.
    #
    # It tries the directory of --out, and then 2, 3 and so on beside it. `jssp learner --resume` exits
    # with code 2, and changes nothing, where a run has other settings. So changed settings start a new
    # run, and earlier settings find their own run again.
    set -u
    BAD_SETTINGS=2
    
    # Moves --out from the arguments to a variable.
    for argument; do
        shift
        case $argument in
        --out=*) out=${argument#--out=} ;;
        *) set -- "$@" "$argument" ;;
        esac
    done
    
    # Runs the learner, passes SIGTERM on to it, and sets `code` to its exit code.
    learn() {
        jssp "$@" &
        learner=$!
        trap 'kill "$learner"; wait "$learner"; exit' TERM
        wait "$learner"
        code=$?
    }
    
    number=1
    while [ -d "$out" ]; do
        learn "$@" --out="$out"
        [ $code -eq $BAD_SETTINGS ] || exit $code
        number=$((number + 1))
        echo "$out is left as it is; trying ${out%/*}/$number" >&2
        out=${out%/*}/$number
    done
    exec jssp "$@" --out="$out"
  supervise.sh: |
    #!/bin/sh
    # Lets the actors run only while the learner does. Kubernetes cannot tie one Job to another.
    #
    # - The actors' Job starts suspended, and is resumed once the learner is ready. So actors never take
    #   the room that the learner needs.
    # - When the learner is away, the actors are suspended again. It is waited for without a limit.
    # - When the learner's Job has ended, the actors are suspended for good, Pending ones included.
    # - While the learner is ready and no actor has room, one runs here. So the work always advances.
    #
    # The arguments are those of that actor. LEARNER_JOB and ACTORS_JOB name the Jobs. TOKEN_SECRET, if
    # it is set, names a Secret to make the token in.
    set -u
    
    POLL_SECONDS=3
    # An evicted learner that has room is back in less time than this, and finds its actors waiting.
    LEARNER_PATIENCE_SECONDS=30
    ACTORS_PATIENCE_SECONDS=15
    # The Jobs are created one after another, so one may be missing for a moment.
    MISSING_PATIENCE_SECONDS=60
    
    account=/var/run/secrets/kubernetes.io/serviceaccount
    read -r namespace <"$account/namespace"
    case $KUBERNETES_SERVICE_HOST in
    *:*) server="https://[$KUBERNETES_SERVICE_HOST]:$KUBERNETES_SERVICE_PORT" ;;
    *) server="https://$KUBERNETES_SERVICE_HOST:$KUBERNETES_SERVICE_PORT" ;;
    esac
    jobs="apis/batch/v1/namespaces/$namespace/jobs"
    
    # Usage: request PATH [CURL_OPTION...]
    request() {
        path=$1
        shift
        # The kubelet renews this file, so it is read for each request.
        read -r credential <"$account/token"
        echo "Authorization: Bearer $credential" |
            curl --silent --show-error --max-time 20 --noproxy '*' --cacert "$account/ca.crt" --header @- \
                "$@" "$server/$path?pretty=false"
    }
    
    # Usage: patch PATH JSON
    patch() {
        request "$1" --fail --output /dev/null --request PATCH \
            --header 'Content-Type: application/merge-patch+json' --data "$2"
    }
    
    # Prints the state of the Job of this name. The patterns cannot match inside a string of the JSON,
    # where each quotation mark has a backslash before it.
    job_state() {
        answer=$(request "$jobs/$1")
        case $answer in
        *'"reason":"NotFound"'*) echo missing ;;
        '' | *'"kind":"Status"'*)
            echo "cannot read the Job $1: $answer" >&2
            echo unknown
            ;;
        *'"type":"Complete"'*) echo complete ;;
        *'"type":"Failed"'*) echo failed ;;
        *'"suspend":true'*) echo suspended ;;
        *'"ready":'[1-9]*) echo ready ;;
        *) echo waiting ;;
        esac
    }
    
    suspend_actors() {
        case $actors in
        ready | waiting) patch "$jobs/$ACTORS_JOB" '{"spec": {"suspend": true}}' && echo "suspended the actors" ;;
        unknown) return 1 ;;
        esac
    }
    
    resume_actors() {
        if [ "$actors" = suspended ]; then
            patch "$jobs/$ACTORS_JOB" '{"spec": {"suspend": false}}' && echo "started the actors"
        fi
    }
    
    start_own_actor() {
        if [ -z "$own_actor" ] || ! kill -0 "$own_actor" 2>/dev/null; then
            echo "no pod of $ACTORS_JOB runs, so one actor works here until one does"
            jssp "$@" &
            own_actor=$!
        fi
    }
    
    stop_own_actor() {
        if [ -n "$own_actor" ]; then
            kill "$own_actor" 2>/dev/null
            own_actor=
        fi
    }
    
    make_token() {
        read -r JSSP_TOKEN </proc/sys/kernel/random/uuid
        export JSSP_TOKEN
        patch "api/v1/namespaces/$namespace/secrets/$TOKEN_SECRET" "{\"stringData\": {\"token\": \"$JSSP_TOKEN\"}}"
    }
    
    # Sets `now`, in whole seconds.
    read_clock() {
        IFS=. read -r now _ </proc/uptime
    }
    
    # The first process of a container ignores a signal that it does not handle.
    trap 'exit 1' TERM
    
    if [ -n "${TOKEN_SECRET:-}" ] && [ -z "${JSSP_TOKEN:-}" ]; then
        make_token || exit 1
    fi
    
    own_actor=
    learner=
    read_clock
    learner_changed_at=$now
    actors_needed_since=$now
    
    while true; do
        previous=$learner
        learner=$(job_state "$LEARNER_JOB")
        actors=$(job_state "$ACTORS_JOB")
        read_clock
        if [ "$learner" != "$previous" ]; then
            echo "the learner's Job $LEARNER_JOB is $learner"
            learner_changed_at=$now
        fi
        if [ "$learner" != ready ] || [ "$actors" = ready ]; then
            stop_own_actor
            actors_needed_since=$now
        fi
    
        case $learner in
        ready)
            resume_actors
            if [ $((now - actors_needed_since)) -ge $ACTORS_PATIENCE_SECONDS ]; then
                start_own_actor "$@"
            fi
            ;;
        waiting | suspended)
            if [ $((now - learner_changed_at)) -ge $LEARNER_PATIENCE_SECONDS ]; then
                suspend_actors
            fi
            ;;
        missing)
            if [ $((now - learner_changed_at)) -ge $MISSING_PATIENCE_SECONDS ]; then
                suspend_actors && exit 0
            fi
            ;;
        complete | failed) suspend_actors && exit 0 ;;
        esac
        sleep $POLL_SECONDS
    done
