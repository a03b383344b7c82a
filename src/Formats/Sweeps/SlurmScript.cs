namespace EwaldScf.Formats;

/// <summary>A Slurm job array that runs a sweep in shards, with a job that gathers them when all have ended.</summary>
internal static class SlurmScript
{
    /// <param name="command">The program and the sweep's arguments.</param>
    /// <param name="workingFolder">Where the command is run.</param>
    /// <param name="scriptPath">The full path that the script is saved under; Slurm's logs go beside it.</param>
    public static string Write(IEnumerable<string> command, int shards, int threads, string workingFolder, string scriptPath) => $$"""
        #!/bin/bash
        # An ewaldscf sweep in {{shards}} shards, and a job that gathers them into one table.
        # Submit both with 'bash THIS_FILE [sbatch options]', such as --partition, --account, --time or --mem.
        # 'sbatch THIS_FILE' works too, where jobs may submit jobs. Submitting again computes only what is missing.
        #SBATCH --job-name=ewaldscf
        #SBATCH --array=1-{{shards}}
        #SBATCH --nodes=1
        #SBATCH --ntasks=1
        #SBATCH --cpus-per-task={{threads}}
        set -eu

        cd {{Quote(workingFolder)}}
        script={{Quote(scriptPath)}}
        logs={{Quote(Path.GetDirectoryName(scriptPath)!.Replace("%", "%%"))}}
        sweep=({{string.Join(' ', command.Select(Quote))}})

        # afterany: a shard that fails must not keep the other points from the table.
        submit_gathering() {
          sbatch --parsable --output="$logs/slurm-gather-%A.log" "${@:2}" --job-name=ewaldscf-gather \
            --array=0 --cpus-per-task=1 --dependency="afterany:$1" "$script" gather
        }

        if [[ ${1:-} == gather ]]; then
          exec "${sweep[@]}" --gather
        elif [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
          array=$(sbatch --parsable --output="$logs/slurm-shard-%A-%a.log" "$@" "$script" shard)
          gathering=$(submit_gathering "${array%%;*}" "$@")
          echo "Submitted the shards as job ${array%%;*} and the gathering as job ${gathering%%;*}."
        else
          if [[ ${1:-} != shard && $SLURM_ARRAY_TASK_ID == "${SLURM_ARRAY_TASK_MIN:-1}" ]]; then
            submit_gathering "${SLURM_ARRAY_JOB_ID:-}" ${SLURM_JOB_PARTITION:+"--partition=$SLURM_JOB_PARTITION"} ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"} ||
              echo "warning: the gathering job could not be submitted. When the shards have ended, run: bash $script gather" >&2
          fi
          exec "${sweep[@]}" --shard "$SLURM_ARRAY_TASK_ID/{{shards}}" --threads "${SLURM_CPUS_PER_TASK:-{{threads}}}"
        fi

        """.ReplaceLineEndings("\n");

    // Inside single quotes the shell expands nothing.
    private static string Quote(string word) =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.' or '/' or ',') ? word : $"'{word.Replace("'", @"'\''")}'";
}
