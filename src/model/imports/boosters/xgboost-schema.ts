import { z } from 'zod';
import { numberList } from './booster';

// Every object is strict, so that a field which a later XGBoost adds or moves is refused and never dropped.

const count = z.coerce.number().int().nonnegative();
const list = z.custom<unknown[]>(Array.isArray, 'expected an array');

/** Fields that are known to have no bearing on a prediction. */
const unused = <Name extends string>(...names: Name[]) =>
  Object.fromEntries(names.map((name) => [name, z.unknown().optional()])) as Record<
    Name,
    z.ZodOptional<z.ZodUnknown>
  >;
const settings = (...names: string[]) => z.strictObject(unused(...names)).optional();

/** What must be known of a model to tell whether it is of a kind that can be served at all. */
export const kindSchema = z.object({
  learner: z.object({
    learner_model_param: z.object({
      num_class: count,
      num_feature: count.min(1),
      num_target: count.default(1),
    }),
    objective: z.object({ name: z.string() }),
    gradient_booster: z.object({ name: z.string() }),
  }),
});

const treeSchema = z.strictObject({
  left_children: numberList,
  right_children: numberList,
  split_indices: numberList,
  /** A split's limit or a leaf's value. NaN at a categorical split, in XGBoost 1. */
  split_conditions: list,
  /** Booleans or 0 and 1, by the version. */
  default_left: list,
  loss_changes: list,
  sum_hessian: numberList,
  split_type: numberList.default([]),
  categories: numberList.default([]),
  categories_nodes: numberList.default([]),
  categories_segments: numberList.default([]),
  categories_sizes: numberList.default([]),
  /** Only where each leaf is a vector. */
  leaf_weights: list.optional(),
  tree_param: z.strictObject({
    size_leaf_vector: z.coerce.number().default(0),
    ...unused('num_deleted', 'num_feature', 'num_nodes'),
  }),
  ...unused('id', 'parents', 'base_weights', 'leaf_child_counts'),
});
export type XgboostTree = z.infer<typeof treeSchema>;

/** Texts as their bytes and offsets, or else whole numbers of a type. One beyond 2^53 may have become text. */
const categoriesSchema = z.strictObject({
  offsets: numberList.optional(),
  type: z.number().optional(),
  values: list,
});
export type XgboostCategories = z.infer<typeof categoriesSchema>;

const forestSchema = z.strictObject({
  trees: z.array(treeSchema),
  /** The class that each tree adds to. */
  tree_info: numberList,
  iteration_indptr: numberList.optional(),
  /** Each tree's weight after dropout, since XGBoost 3.4. */
  weight_drop: numberList.optional(),
  gbtree_model_param: z.strictObject({
    num_trees: count,
    num_parallel_tree: count.optional(),
    ...unused('size_leaf_vector'),
  }),
  cats: z
    .strictObject({ enc: z.array(categoriesSchema), ...unused('feature_segments', 'sorted_idx') })
    .optional(),
});
export type XgboostForest = z.infer<typeof forestSchema>;

const gbtreeSchema = z.strictObject({ name: z.literal('gbtree'), model: forestSchema });

export const xgboostSchema = z.strictObject({
  version: numberList,
  learner: z.strictObject({
    /** A user may add any. */
    attributes: z.record(z.string(), z.string()).default({}),
    feature_names: z.array(z.string()).default([]),
    feature_types: z.array(z.string()).default([]),
    learner_model_param: z.strictObject({
      ...kindSchema.shape.learner.shape.learner_model_param.shape,
      base_score: z.string(),
      ...unused('boost_from_average'),
    }),
    objective: z.strictObject({
      name: z.string(),
      reg_loss_param: settings('scale_pos_weight'),
      poisson_regression_param: settings('max_delta_step'),
      tweedie_regression_param: settings('tweedie_variance_power'),
      pseudo_huber_param: settings('huber_slope'),
      quantile_loss_param: settings('quantile_alpha'),
      softmax_multiclass_param: settings('num_class'),
    }),
    gradient_booster: z.discriminatedUnion('name', [
      // XGBoost 3.3 keeps dropout's weights here.
      gbtreeSchema.extend({ weight_drop: numberList.optional() }),
      z.strictObject({ name: z.literal('dart'), gbtree: gbtreeSchema, weight_drop: numberList }),
    ]),
  }),
});
export type XgboostFile = z.infer<typeof xgboostSchema>;
